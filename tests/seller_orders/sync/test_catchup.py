"""The catch-up loads orders, finds what the queue missed, and reports missing notifications."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from sellerhub.accounts import limits
from sellerhub.errors import Problem
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.messages import deliver, order_change
from tests.support.pages import text_of
from tests.support.seller_orders import (
    alerts,
    case,
    catch_up,
    hear,
    order_id,
    place,
    refresh_cases,
    scan,
)
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("seller")
STOPPED = "notifications_stopped"


def test_the_first_load_takes_the_sellers_open_orders_and_later_runs_every_change(amazon):
    old = place(amazon, 1, purchased_at=timezone.now() - timedelta(days=40))
    place(amazon, 2, status="Shipped")
    place(amazon, 3, by_amazon=True)
    catch_up()
    assert [row["order_id"] for row in export("orders")] == [order_id(1)]
    amazon.seller.set_status(old, "Shipped")
    catch_up()
    assert export("orders")[0]["status"] == "unshipped"  # Amazon lists it two minutes later
    with later(minutes=3):
        catch_up()
    assert export("orders")[0]["status"] == "shipped"


def test_without_aws_a_request_arrives_with_its_reason_and_the_page_states_the_delay(amazon, staff):
    order = place(amazon)
    catch_up()
    amazon.seller.ask_to_cancel(order, "Too slow")
    with later(minutes=3):
        run("sync")
    assert (case().reason, alerts(STOPPED)) == ("Too slow", [])
    for address in ("/cancels/", "/scan/"):
        assert "up to about five minutes" in text_of(staff.get(address))


def test_with_the_queue_silently_dead_the_request_opens_and_an_alert_says_so(amazon, queue, staff):
    order = place(amazon)
    run("sync")
    assert "five minutes" not in text_of(staff.get("/cancels/"))
    amazon.faults.on("deliver_nothing", times=None)
    amazon.seller.ask_to_cancel(order)
    with later(minutes=3):
        run("sync")
        assert case().is_open
        assert "Notifications for shop have stopped" in alerts(STOPPED)[0]
        assert "five minutes" in text_of(staff.get("/cancels/"))
        amazon.faults.off()
        place(amazon, 2, purchased_at=timezone.now())
        hear()
        refresh_cases()
        assert "none announced a cancel request" in alerts(STOPPED)[0]
        amazon.seller.set_status(order, "Canceled")
        hear()
        refresh_cases()
    assert alerts(STOPPED) == []


def test_a_working_queue_raises_no_such_alert(amazon, queue):
    amazon.faults.on("deliver_nothing", times=2)
    delivered = place(amazon, 1, status="Shipped", purchased_at=timezone.now() - timedelta(days=9))
    touched = place(amazon, 2)
    run("sync")
    delivered.updated_at = touched.updated_at = timezone.now()
    amazon.seller.ask_to_cancel(place(amazon, 3, purchased_at=timezone.now()))
    with later(minutes=3):
        run("sync")
    assert (len(export("orders")), alerts(STOPPED)) == (3, [])


def test_a_notification_that_was_only_late_ends_the_alert(amazon, queue):
    order = place(amazon)
    run("sync")
    amazon.seller.ask_to_cancel(order)
    with later(minutes=3):
        catch_up()
        assert alerts(STOPPED)
        hear()
        refresh_cases()
    assert alerts(STOPPED) == []


def test_a_long_listing_keeps_its_place_inside_the_rate_limit(amazon, staff, monkeypatch):
    monkeypatch.setattr(limits, "BURST_SHARE", 0.8)
    amazon.access.limits_apply, amazon.seller.api.largest_page = True, 1
    for number in range(18):
        place(amazon, number)
    catch_up()
    assert (len(export("orders")), scan(staff, order_id(1))) == (16, ("not_sure", "stale"))
    with later(minutes=7):
        catch_up()
        assert (len(export("orders")), scan(staff, order_id(1))[0]) == (18, "ok")
    assert [call.reply.status for call in amazon.calls("searchOrders")] == [200] * 18


@pytest.mark.parametrize("fault", ["empty_page", "repeat_page", "server_error", "passing_400"])
def test_an_odd_page_loses_no_order(fault, amazon):
    amazon.seller.api.largest_page = 2
    for number in range(5):
        place(amazon, number)
    amazon.faults.on(fault, operation="searchOrders", after=1)
    catch_up()
    assert len(export("orders")) == 5


def test_a_listing_that_broke_off_is_not_fresh_and_starts_again_once_its_token_is_dead(
    amazon, staff, user
):
    amazon.seller.api.largest_page = 1
    place(amazon, 1)
    place(amazon, 2)
    amazon.faults.on("unavailable", operation="searchOrders", after=1, times=None)
    with pytest.raises(Problem, match="fault of its own"):
        catch_up()
    assert scan(staff, order_id(1)) == ("not_sure", "stale")
    amazon.faults.off()
    with later(days=2):
        with pytest.raises(Problem, match="token"):
            catch_up()
        catch_up()
        staff.force_login(user)
        assert scan(staff, order_id(2))[0] == "ok"


def test_an_order_that_ended_before_the_first_load_is_not_taken_for_open(amazon, staff):
    deliver(order_change(order_id(1)))
    place(amazon, status="Canceled")
    catch_up()
    assert scan(staff, order_id(1)) == ("not_sure", "unconfirmed")
    run("sync", "order-details")
    assert scan(staff, order_id(1)) == ("stop", "cancelled")


def test_an_outage_whose_retries_use_up_the_limit_is_still_a_failure(amazon, monkeypatch):
    monkeypatch.setattr(limits, "BURST_SHARE", 0.8)
    catch_up()
    amazon.faults.on("unavailable", times=None)
    for _ in range(6):
        with pytest.raises(Problem):
            run("sync", "order-catch-up")


def test_a_sellers_catch_up_makes_no_queries_for_other_sellers(amazon, queue):
    def queries():
        run("sync", "order-catch-up")
        with CaptureQueriesContext(connection) as captured:
            run("sync", "order-catch-up", "--account=shop")
        return sum("seller_orders_" in one["sql"] for one in captured)

    alone = queries()
    for number in range(2):
        accounts.connected(amazon, f"other{number}", "seller", f"A1OTHER{number}")
    assert queries() == alone


def test_a_sellers_catch_up_leaves_the_alert_of_another_open(amazon, queue):
    accounts.connected(amazon, "other", "seller", "A1OTHER")
    catch_up()
    with later(minutes=5):
        amazon.seller.ask_to_cancel(place(amazon))
    with later(minutes=10):
        run("sync", "order-catch-up", "--account=shop")
        run("sync", "order-catch-up", "--account=other")
    assert "Notifications for shop have stopped" in alerts(STOPPED)[0]
