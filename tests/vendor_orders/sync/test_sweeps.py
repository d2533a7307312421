"""Polling Amazon for POs and their status."""

import time
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.jobs import leases, runner
from sellerhub.jobs.models import JobState
from tests.support.commands import export, run
from tests.support.jobs import state_of
from tests.support.pages import text_of
from tests.support.purchase_orders import NUMBER, accept_all, line, place, send, stored, sweep
from tests.support.waiting import later
from vendor_orders.models import PurchaseOrder
from vendor_orders.sync import sweeps

pytestmark = pytest.mark.usefixtures("vendor")
TURN = 1000


def numbers():
    return set(PurchaseOrder.objects.values_list("number", flat=True))


def test_the_first_sync_loads_six_months_with_amazons_record(amazon):
    for days in (0, 6, 7, 8, 90, 179):
        place(amazon, f"PO{days}", hours_ago=days * 24 + 1).answer_elsewhere(timezone.now())
    run("sync")
    assert len(numbers()) == 6
    assert {row["amazon_accepted_eaches"] for row in export("po-lines")} == {10, 36}
    calls = len(amazon.exchanges)
    run("sync")
    assert len(amazon.exchanges) == calls + 3


def test_a_page_of_long_pos_is_stored_in_several_transactions(amazon, monkeypatch):
    monkeypatch.setattr(sweeps, "LINES_AT_ONCE", 4)
    for number in range(5):
        place(amazon, f"PO{number}").answer_elsewhere(timezone.now())
    with CaptureQueriesContext(connection) as captured:
        sweep()
    writes = [one for one in captured if 'INSERT INTO "vendor_orders_line"' in one["sql"]]
    assert len(writes) == 3 + 3  # of POs, and of their statuses
    assert [row["amazon_accepted_eaches"] for row in export("po-lines")] == [10, 36] * 5


def test_a_long_pause_is_caught_up_in_ranges_that_amazon_allows(amazon):
    sweep()
    with later(days=20):
        place(amazon, hours_ago=15 * 24)
        sweep()
    assert numbers() == {NUMBER}


def test_an_order_that_is_listed_late_is_caught_by_the_overlap(amazon):
    sweep()
    place(amazon, hours_ago=0.5)
    sweep()
    assert numbers() == {NUMBER}


def test_orders_hidden_for_four_days_are_found_by_the_daily_reread(amazon):
    place(amazon)
    amazon.faults.on("hide_orders", times=None)
    run("sync")
    with later(days=4):
        sweep()
        amazon.faults.off()
        run("sync")
    assert numbers() == {NUMBER}


@pytest.mark.parametrize(
    "fault",
    [
        *("empty_page", "repeat_page", "ignore_filters", "passing_400", "server_error"),
        *("throttle", "html_page", "drop_before", "drop_after", "token_expires"),
    ],
)
def test_a_fault_in_the_middle_of_a_listing_loses_nothing(fault, amazon):
    amazon.vendor.largest_page = 2
    for number in range(5):
        place(amazon, f"PO{number}")
    amazon.faults.on(fault, after=1)
    run("sync", "po-created")
    assert len(numbers()) == 5


def test_the_cursor_stays_until_the_last_page_is_stored(amazon):
    amazon.vendor.largest_page = 1
    place(amazon, "A", hours_ago=50)
    place(amazon, "B", hours_ago=50)
    amazon.faults.on("unavailable", after=1, times=None)
    with pytest.raises(Problem, match="fault of its own"):
        run("sync", "po-created")
    assert (numbers(), JobState.objects.get(job="po-created").cursor) == ({"A"}, {})
    amazon.faults.off()
    run("sync", "po-created")
    assert numbers() == {"A", "B"}


def test_amazons_changes_make_a_revision_that_keeps_the_difference(amazon, staff):
    order = place(amazon, hours_ago=30)
    sweep()
    order.change(1, amount=0)
    order.change(2, cost="4.10")
    order.add_line(line(3))
    order.ship_to = "FTW1"
    sweep()
    sweep()
    page = text_of(staff.get(stored().get_absolute_url()))
    assert stored().revision == 2
    assert "Line 1, quantity: 10 units → 0 units" in page
    assert "Line 2, cost: 4.50 USD → 4.10 USD" in page
    assert "Line 3, added: 10 units, B0TEST0003" in page
    assert "Ship-to: ABE8 → FTW1" in page


def test_our_own_answer_makes_no_revision(amazon, staff):
    place(amazon)
    sweep()
    accept_all(staff)
    run("sync", "outbox")
    run("sync")
    assert (stored().revision, stored().state) == (1, "Acknowledged")


def test_a_po_leaves_today_when_acknowledged_and_returns_when_amazon_changes_a_line(amazon, staff):
    order = place(amazon)
    sweep()
    assert NUMBER in staff.get("/").text
    accept_all(staff)
    send()
    assert "Nothing is urgent" in staff.get("/").text
    order.change(1, amount=14)
    sweep()
    assert NUMBER in staff.get("/").text
    assert "Changed, acknowledge again" in staff.get("/purchase-orders/?stage=to-answer").text


def test_a_po_acknowledged_in_vendor_central_leaves_today(amazon, staff):
    order = place(amazon)
    sweep()
    order.answer_elsewhere(timezone.now(), {1: 4})
    sweep()
    assert "Nothing is urgent" in staff.get("/").text
    assert "6 accepted, 4 rejected" in text_of(staff.get(stored().get_absolute_url()))


def test_the_page_shows_what_a_vendor_needs(amazon, staff):
    address = {"name": "Dock 4", "addressLine1": "1 Quay Rd", "countryCode": "US"}
    extras = {
        "importDetails": {"portOfDelivery": "Long Beach", "importContainers": "1-40'HC"},
        "shipToParty": {"partyId": "ABE8", "address": address},
        "dealCode": "SPRING",
    }
    lines = [line(1, weight_unit="POUNDS"), line(2, 3, case_size=12)]
    place(amazon, lines=lines, extras=extras, window_kind="delivery")
    sweep()
    page = text_of(staff.get(stored().get_absolute_url()))
    for words in ("Long Beach", "1 Quay Rd", "SPRING", "Delivery window", "in pounds"):
        assert words in page
    assert "36 3 cases of 12" in page


def turns_until_done(job):
    """Turns so short that each reads two pages. Returns how many it took."""
    for turn in range(1, 100):
        state = state_of(job)
        JobState.objects.filter(pk=state.pk).update(due_at=timezone.now())
        assert runner.run(state, seconds=TURN) == runner.Outcome()
        if state_of(job).due_at > timezone.now():
            return turn
    pytest.fail("The sweep never ended.")


@pytest.fixture
def slow_pages(amazon, monkeypatch):
    """Each page of one PO takes more than half a turn, by the clock that the jobs go by."""
    amazon.vendor.largest_page = 1
    monotonic = time.monotonic
    clock = SimpleNamespace(monotonic=lambda: monotonic() + 0.6 * TURN * len(amazon.exchanges))
    monkeypatch.setattr(leases, "time", clock)


@pytest.mark.usefixtures("slow_pages")
@pytest.mark.parametrize("job", ["po-created", "po-history"])
def test_a_listing_that_outlasts_a_turn_goes_on_from_its_last_page(job, amazon):
    for number in range(9):
        place(amazon, f"PO{number}", hours_ago=50)
    assert turns_until_done(job) >= 5
    assert len(numbers()) == 9
    pages = [one.reply.body["payload"]["orders"] for one in amazon.calls("getPurchaseOrders")]
    assert sum(map(len, pages)) == 9
    assert state_of(job).place == {}


def test_a_listing_that_fails_goes_on_from_its_last_page_and_then_up_to_now(amazon):
    amazon.vendor.largest_page = 1
    for number in range(3):
        place(amazon, f"PO{number}", hours_ago=50)
    amazon.faults.on("unavailable", after=2, times=None)
    with pytest.raises(Problem):
        run("sync", "po-created")
    amazon.faults.off()
    amazon.exchanges.clear()
    with later(hours=3):
        place(amazon, "NEW")
        run("sync", "po-created")
    assert numbers() == {"PO0", "PO1", "PO2", "NEW"}
    assert len(amazon.calls("getPurchaseOrders")) == 2


def test_a_saved_token_that_amazon_no_longer_takes_starts_its_range_again(amazon):
    amazon.vendor.largest_page = 1
    for number in range(3):
        place(amazon, f"PO{number}", hours_ago=50)
    amazon.faults.on("unavailable", after=1, times=None)
    with pytest.raises(Problem):
        run("sync", "po-created")
    amazon.faults.off()
    amazon.faults.on("passing_400", times=2)
    run("sync", "po-created")
    assert len(numbers()) == 3


def test_a_full_last_page_that_repeats_for_ever_does_not_hide_newer_pos(amazon, monkeypatch):
    page = amazon.vendor._page

    def repeating_the_last(request, *rest):
        reply = page(request, *rest)
        again = {"nextToken": request.query.get("nextToken", "0")}
        reply.body["payload"].setdefault("pagination", again)
        return reply

    monkeypatch.setattr(amazon.vendor, "_page", repeating_the_last)
    for number in range(100):
        place(amazon, f"PO{number}", hours_ago=50)
    with pytest.raises(Problem, match="its pages go on"):
        run("sync", "po-created")
    with later(hours=3):
        place(amazon, "NEW")
        run("sync", "po-created")
    assert "NEW" in numbers()


def test_a_saved_token_on_which_amazon_keeps_failing_is_given_up(amazon):
    amazon.vendor.largest_page = 1
    for number in range(2):
        place(amazon, f"PO{number}", hours_ago=50)
    amazon.faults.on("unavailable", after=1, times=None)
    for _ in range(4):
        with pytest.raises(Problem):
            run("sync", "po-created")
    amazon.faults.off()
    amazon.exchanges.clear()
    run("sync", "po-created")
    assert "nextToken" not in amazon.calls("getPurchaseOrders")[0].request.query
    assert len(numbers()) == 2
