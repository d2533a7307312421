"""Pulling the events that Kibo did not deliver."""

from datetime import timedelta

import pytest
from django.utils import timezone

from kibo.events import pull_events
from kibo.models import Tenant
from notifications.models import Notification
from sellerhub.errors import Problem
from sellerhub.jobs.models import JobState
from tests.support.commands import export, run
from tests.support.kibo import alerts, catch_up, post, stored, summaries
from tests.support.waiting import later

FILTER_REFUSALS = ["kibo_pull_refuses_filter", "kibo_pull_filter_conflicts"]


@pytest.fixture
def missed(kibo, monkeypatch):
    """Three pages of events that were never delivered."""
    monkeypatch.setattr(pull_events, "PAGE_SIZE", 3)
    codes = [f"P{number}" for number in range(8)]
    for code in codes:
        kibo.events.publish("product.updated", code)
    return codes


def pull():
    run("sync", "kibo-pull", "kibo-alerts")


def subjects():
    return sorted(row["subject"] for row in export("notifications"))


def test_what_was_missed_while_down_is_pulled_and_applied(kibo, shop):
    shipment = shop.route(shop.place())
    catch_up(kibo)
    pull()
    with later(hours=1):
        shop.set_status(shipment, "CUSTOMER_CARE")
    with later(days=20):
        pull()
    assert summaries()[2:] == ["Shipment 12 of order 1043: READY to CUSTOMER_CARE at 338101"]
    assert stored("shipment").status == "CUSTOMER_CARE"
    assert Notification.objects.latest("pk").event_time == kibo.events.log[-1].at


def test_a_pulled_event_and_its_delivery_are_stored_once_whichever_comes_first(kibo, shop):
    order = shop.place()
    catch_up(kibo)
    shop.route(order)
    pull()
    assert kibo.events.deliver(post) == [200]
    assert len(export("notifications")) == 2


def test_events_whose_deliveries_are_refused_arrive_by_the_pull(kibo, shop, amazon):
    shop.place()
    shop.place()
    amazon.faults.on("kibo_wrong_secret")
    amazon.faults.on("kibo_stale_date", after=1)
    assert kibo.events.deliver(post) == [403, 403]
    pull()
    assert len(export("notifications")) == 2


@pytest.mark.parametrize("fault", ["", "kibo_pull_by_pages", *FILTER_REFUSALS])
def test_every_page_is_read_however_kibo_counts_and_filters(fault, missed, amazon):
    if fault:
        amazon.faults.on(fault, times=None)
    pull()
    assert subjects() == missed


@pytest.mark.parametrize("fault", FILTER_REFUSALS)
@pytest.mark.parametrize("calls", [1, 2, 3])
def test_a_filter_that_is_refused_part_way_is_left_out_from_the_start(fault, calls, missed, amazon):
    amazon.faults.on(fault, times=None, after=calls)
    pull()
    assert subjects() == missed


@pytest.mark.parametrize(("fault", "status"), [("kibo_bad_request", 400), ("kibo_conflict", 409)])
def test_a_pull_that_is_refused_outright_says_so_and_recovers(fault, status, missed, amazon):
    amazon.faults.on(fault, operation="pull", times=None)
    with pytest.raises(Problem, match=rf"Kibo refused the request for events \(HTTP {status}\)"):
        pull()
    amazon.faults.off()
    pull()
    assert subjects() == missed


def test_a_page_that_is_always_refused_does_not_keep_new_events_out(missed, kibo, amazon):
    amazon.faults.on("kibo_pull_refuses_filter", times=None)
    amazon.faults.on("kibo_conflict", operation="pull", after=3, times=3)
    for _ in range(3):
        with pytest.raises(Problem, match="HTTP 409"):
            pull()
    kibo.events.publish("product.updated", "P8")
    amazon.faults.on("kibo_conflict", operation="pull", after=2, times=None)
    with pytest.raises(Problem, match="HTTP 409"):
        pull()
    assert "P8" in subjects()


@pytest.mark.parametrize("total", [4, 10, 11, 14])
def test_no_page_is_skipped_when_an_index_in_items_is_also_a_page(total, kibo, amazon, monkeypatch):
    monkeypatch.setattr(pull_events, "PAGE_SIZE", 3)
    amazon.faults.on("kibo_pull_by_pages", times=None)
    for number in range(total):
        kibo.events.publish("product.updated", number)
    pull()
    assert len(subjects()) == total


def test_a_list_that_gives_less_than_it_counts_fails_and_is_read_again(missed, amazon):
    amazon.faults.on("kibo_pull_ignores_index", times=None)
    with pytest.raises(Problem, match="Kibo lists 8 events but gave only 3"):
        pull()
    amazon.faults.off()
    with later(hours=1):
        pull()
    assert subjects() == missed


def test_a_pass_that_is_cut_short_goes_on_where_it_stopped(missed, kibo, amazon):
    amazon.faults.on("kibo_throttle", after=2)
    pull()
    assert subjects() == missed[:3]
    assert "since" not in JobState.objects.get(job="kibo-pull").cursor
    with later(minutes=30):
        pull()
    assert subjects() == missed
    assert [status for _, status in kibo.calls] == [200, 200, 429, 200, 200]


def test_passes_overlap_and_the_first_looks_back_a_day(kibo):
    def publish(code, **age):
        kibo.events.publish("product.updated", code, at=timezone.now() - timedelta(**age))

    publish("old", days=2)
    publish("recent", hours=23)
    pull()
    publish("listed late", minutes=10)
    pull()
    assert subjects() == ["listed late", "recent"]


def test_a_host_that_has_no_list_of_events_is_named(kibo, amazon):
    Tenant.objects.update(auth_url=kibo.url)
    amazon.faults.on("kibo_html_page", operation="pull")
    with pytest.raises(Problem, match="check the API address"):
        pull()


def test_an_alert_says_when_kibo_stops_delivering(kibo, shop, amazon):
    amazon.faults.on("kibo_deliver_nothing")
    shop.place()
    pull()
    assert alerts() == []  # its delivery may be on the way
    with later(minutes=11):
        pull()
        assert "did not deliver" in alerts()[0]
        shop.place()
        catch_up(kibo)
        assert alerts() == []
