"""A catch-up that is interrupted, or that Amazon refuses in part, still finishes."""

from contextlib import suppress
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from seller_orders.models import Case, Order
from seller_orders.sync import catchup
from sellerhub.accounts import clients, limits
from sellerhub.errors import Problem
from sellerhub.jobs import leases, registry, runner
from sellerhub.spapi import errors, orders
from tests.support.commands import run
from tests.support.seller_orders import case, catch_up, order_id, place, scan, stored
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("seller")


@pytest.fixture
def real_limits(amazon, monkeypatch):
    monkeypatch.setattr(limits, "BURST_SHARE", 0.8)
    amazon.access.limits_apply = True


@pytest.fixture
def slow_pages(amazon, monkeypatch):
    """Each page takes longer than a worker's turn."""
    real, clock = leases.time, SimpleNamespace()
    clock.monotonic = lambda: real.monotonic() + 60 * len(amazon.calls("searchOrders"))
    monkeypatch.setattr(leases, "time", clock)


def job():
    return next(state for state in registry.states() if state.job == catchup.JOB)


def place_in_pages(amazon, total):
    amazon.seller.api.largest_page = 1
    return [place(amazon, number) for number in range(1, total + 1)]


def use_up_the_limit(seller):
    client, yesterday = clients.client_for(seller), timezone.now() - timedelta(days=1)
    with suppress(errors.Throttled):
        while True:
            orders.search(client, yesterday, only_open=True, token="")


def catch_up_every_190_seconds(times):
    for turn in range(1, times + 1):
        with later(seconds=190 * turn), suppress(Problem):
            catch_up()


def has_ended():
    return bool(catchup.caught_up_at())


def statuses(amazon):
    return [call.reply.status for call in amazon.calls("searchOrders")]


@pytest.mark.usefixtures("slow_pages")
def test_a_listing_of_slow_pages_goes_on_where_each_turn_ended(amazon):
    place_in_pages(amazon, 3)
    amazon.faults.on("empty_page", operation="searchOrders", after=1)
    outcomes = [runner.run(job(), seconds=20) for _ in range(4)]
    assert outcomes == [runner.Outcome()] * 4
    assert has_ended()
    assert Order.objects.count() == 3
    assert statuses(amazon) == [200] * 4


def test_a_turn_that_ends_before_the_first_page_records_no_progress(amazon):
    runner.run(job(), seconds=-1)
    assert job().cursor == {}


@pytest.mark.usefixtures("slow_pages")
def test_a_last_page_that_repeats_for_ever_ends_a_listing_of_one_page_a_turn(amazon):
    place_in_pages(amazon, 2)
    amazon.faults.on("repeat_page", operation="searchOrders", after=1, times=None)
    for _ in range(10):
        runner.run(job(), seconds=20)
    assert has_ended()
    assert Order.objects.count() == 2


@pytest.mark.usefixtures("slow_pages")
def test_a_full_page_that_repeats_for_ever_fails_and_the_next_listing_starts_afresh(amazon):
    for number in range(101):
        place(amazon, number)
    amazon.faults.on("repeat_page", operation="searchOrders", times=None)
    outcomes = [runner.run(job(), seconds=20) for _ in range(6)]
    assert "without bringing anything new" in outcomes[-1].error
    assert not has_ended()
    amazon.faults.off()
    catch_up()
    assert "paginationToken" not in amazon.calls("searchOrders")[6].request.query
    assert Order.objects.count() == 101


def test_a_temporary_refusal_does_not_send_a_listing_back_to_its_start(amazon):
    place_in_pages(amazon, 3)
    amazon.faults.on("passing_400", operation="searchOrders", after=2, times=None)
    with pytest.raises(Problem, match="refused"):
        catch_up()
    amazon.faults.off()
    catch_up()
    assert has_ended()
    assert statuses(amazon).count(200) == 3
    assert stored(3).status == "unshipped"


@pytest.mark.usefixtures("real_limits")
def test_a_dead_token_is_given_up_though_the_limit_allows_no_second_try(amazon):
    place_in_pages(amazon, 17)
    catch_up()
    amazon.seller.api.largest_page = 100
    amazon.seller.api.expire_tokens()
    catch_up_every_190_seconds(8)
    assert has_ended()
    assert Order.objects.count() == 17


def test_a_request_is_found_while_amazon_refuses_to_list_statuses(amazon, staff):
    order = place(amazon)
    catch_up()
    amazon.faults.on("refuse_fulfillment", times=None)
    amazon.seller.ask_to_cancel(order, "Too slow")
    with later(minutes=3):
        catch_up()
        assert scan(staff, order_id(1)) == ("stop", "requested")
    assert case().reason == "Too slow"
    assert stored().status == "unshipped"


def test_an_order_listed_without_its_status_gets_no_ok_until_it_is_read(amazon, staff):
    cancelled = place(amazon, 1)
    catch_up()
    amazon.faults.on("refuse_fulfillment", times=None)
    amazon.seller.set_status(cancelled, "Canceled")
    place(amazon, 2, purchased_at=timezone.now())
    with later(minutes=3):
        catch_up()
        assert scan(staff, order_id(1))[0] == "not_sure"
        assert scan(staff, order_id(2))[0] == "not_sure"
        run("sync", "order-details")
        assert scan(staff, order_id(1)) == ("stop", "cancelled")
        assert scan(staff, order_id(2))[0] == "ok"
        catch_up()
        assert scan(staff, order_id(1)) == ("stop", "cancelled")


def test_requested_orders_are_read_first_among_those_listed_without_a_status(amazon):
    placed = [place(amazon, number) for number in range(1, 26)]
    placed[12].items[0].cancel_reason = "Too slow"
    amazon.faults.on("refuse_fulfillment", times=None)
    run("sync", "order-catch-up", "order-details")
    assert amazon.calls("getOrder")[0].request.parts == (order_id(13),)


def test_a_refusal_in_the_middle_of_a_listing_keeps_its_place(amazon):
    place_in_pages(amazon, 4)
    amazon.faults.on("refuse_fulfillment", after=2, times=None)
    catch_up()
    assert Order.objects.count() == 4
    assert statuses(amazon) == [200, 200, 400, 400, 200, 200]


@pytest.mark.usefixtures("real_limits")
def test_requests_are_found_in_a_refusal_that_begins_with_the_limit_used_up(amazon, seller):
    place(amazon).items[0].cancel_reason = "Too slow"
    use_up_the_limit(seller)
    amazon.faults.on("refuse_fulfillment", times=None)
    catch_up_every_190_seconds(2)
    assert Case.objects.open().count() == 1


@pytest.mark.usefixtures("real_limits")
def test_half_a_day_of_refusals_leaves_the_limit_to_the_searches_that_work(amazon):
    catch_up()
    amazon.faults.on("refuse_fulfillment", times=None)
    catch_up_every_190_seconds(228)
    assert statuses(amazon).count(200) == 1 + 228


def test_a_listing_that_an_earlier_version_began_goes_on_from_its_token(amazon, seller):
    place_in_pages(amazon, 2)
    now = timezone.now()
    after = now - timedelta(days=1)
    page = orders.search(clients.client_for(seller), after, only_open=True, token="")
    state = job()
    times = {"began": now, "after": after, "reaches": page.updated_before}
    state.cursor = {name: moment.isoformat() for name, moment in times.items()}
    state.cursor["token"] = page.next_token
    state.save()
    catch_up()
    assert has_ended()
    assert [order.order_id for order in Order.objects.all()] == [order_id(2)]


def test_statuses_are_asked_for_again_once_amazon_gives_them(amazon):
    order = place(amazon)
    amazon.faults.on("refuse_fulfillment", times=None)
    catch_up()
    amazon.faults.off()
    amazon.seller.set_status(order, "Shipped")
    with later(minutes=3):
        catch_up()
    assert stored().status == "shipped"
    assert stored().reread_at is None
