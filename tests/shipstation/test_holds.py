"""Holds are placed, read back, watched and released."""

from datetime import date

import pytest

from sellerhub.alerts import kinds
from sellerhub.jobs import dispatch
from shipstation.api.client import Client
from shipstation.holds.alerts import LABEL, NOT_HELD, NOT_RELEASED
from shipstation.models import Watch
from simulator.shipstation import TAG, WEB_STORE
from tests.support import seller_orders
from tests.support.jobs import state_of
from tests.support.pages import text_of
from tests.support.seller_orders import alerts, hear, order_id, requested, stored, url
from tests.support.shipstation import shown, sync, writes

HELD = "Held in ShipStation"
THEIR_DAY = date(2026, 10, 16)


@pytest.fixture
def order(station):
    return station.take_in(order_id(1))


@pytest.fixture
def at_amazon(amazon, order):
    return requested(amazon, 1)[0]


def withdraw(amazon, at_amazon):
    amazon.seller.ask_to_cancel(at_amazon, None)
    hear()
    sync()


def test_a_request_holds_and_tags_and_its_withdrawal_releases(
    amazon, station, order, at_amazon, staff
):
    order.tags.add(72)
    assert HELD.lower() not in text_of(staff.get(url())).lower()
    sync()
    sync()
    assert (order.status, order.tags) == ("on_hold", {72, TAG})
    pages = [staff.get(path) for path in (url(), "/cancels/", "/")]
    pages.append(staff.post("/scan/", {"code": order_id(1)}))
    assert [HELD in text_of(page) for page in pages] == [True] * 4
    withdraw(amazon, at_amazon)
    assert (order.status, order.tags) == ("awaiting_shipment", {72})
    assert shown() == "Free to ship in ShipStation"
    assert writes(station) == ["holduntil", "addtag", "restorefromhold", "removetag"]
    station.calls.clear()
    order.buy_label("9400")
    sync()
    assert (station.calls, alerts(LABEL)) == ([], [])


def test_a_request_makes_the_job_due_at_once(amazon, order, django_capture_on_commit_callbacks):
    sync()
    with django_capture_on_commit_callbacks(execute=True):
        requested(amazon, 1)
    dispatch.run_task(state_of("shipstation").pk)
    assert shown() == HELD


@pytest.mark.parametrize(
    ("ending", "status"),
    [("withdrawn", "awaiting_shipment"), ("with_carrier", "on_hold"), ("shipped", "on_hold")],
)
def test_only_an_outcome_that_leaves_it_to_ship_releases_and_reopening_holds_again(
    order, at_amazon, staff, ending, status
):
    sync()
    seller_orders.fill_in(staff, url(1, "close/"), ending=ending, note="By phone")
    sync()
    assert (seller_orders.case().outcome, order.status) == (ending, status)
    staff.post(url(1, "steps/reopen/"))
    assert shown() != HELD
    sync()
    assert (order.status, shown()) == ("on_hold", HELD)


def test_an_unpaid_order_is_not_released_into_the_shipping_queue(amazon, order, staff):
    order.status = "awaiting_payment"
    (at_amazon,) = requested(amazon, 1, status="Pending")
    sync()
    withdraw(amazon, at_amazon)
    assert order.status == "on_hold"
    amazon.seller.set_status(at_amazon, "Unshipped")
    hear()
    sync()
    assert order.status == "awaiting_shipment"


def test_an_order_that_is_imported_late_raises_an_alert_until_it_is_held(amazon, station, clock):
    requested(amazon, 1)
    sync()
    assert (shown(), alerts(NOT_HELD)) == ("Not found in ShipStation", [])
    clock(minutes=11)
    sync()
    assert "may not have imported it yet" in alerts(NOT_HELD)[0]
    order = station.take_in(order_id(1))
    sync()
    assert (order.status, shown(), alerts(NOT_HELD)) == ("on_hold", HELD, [])


def test_a_prefix_twin_and_another_stores_order_are_left_alone(station, order, at_amazon):
    others = [station.take_in(f"{order_id(1)}-R"), station.take_in(order_id(1), store=WEB_STORE)]
    others[0].buy_label("9400")
    sync()
    assert [(one.status, one.tags) for one in others] == [
        ("shipped", set()),
        ("awaiting_shipment", set()),
    ]
    assert (shown(), alerts(LABEL)) == (HELD, [])


def test_every_part_of_a_split_order_is_held_and_released(amazon, station, order, at_amazon):
    parts = [order, station.split(order)]
    sync()
    parts.append(station.split(order, suffix="-2"))
    sync()
    assert ({part.status for part in parts}, shown()) == ({"on_hold"}, HELD)
    station.merge(parts.pop(), into=order)
    sync()
    assert shown() == HELD
    withdraw(amazon, at_amazon)
    assert {part.status for part in parts} == {"awaiting_shipment"}


def test_an_order_and_its_label_are_found_on_later_pages(amazon, station, monkeypatch):
    monkeypatch.setattr("shipstation.api.client.PAGE_SIZE", 1)
    station.take_in(f"{order_id(1)}-R")
    order = station.take_in(order_id(1))
    order.buy_label("RETURN", is_return=True)
    requested(amazon, 1)
    sync()
    assert shown() == HELD
    order.buy_label("9400111")
    sync()
    assert "void the label (9400111)" in alerts(LABEL)[0]


def test_an_order_that_is_merged_away_raises_an_alert_at_once(station, order, at_amazon):
    sync()
    station.merge(order, into=station.take_in(order_id(2)))
    sync()
    assert shown() == "Gone from ShipStation"
    assert "merged into another order" in alerts(NOT_HELD)[0]


@pytest.mark.parametrize("is_over_ours", [False, True])
def test_someone_elses_hold_is_left_as_it_is(amazon, station, order, at_amazon, is_over_ours):
    if is_over_ours:
        sync()
    order.hold(THEIR_DAY)
    sync()
    assert shown() == "Someone else's hold in ShipStation"
    withdraw(amazon, at_amazon)
    assert (order.status, order.held_until, order.tags) == ("on_hold", THEIR_DAY, set())


def test_a_hold_that_lapses_or_is_lifted_is_placed_again(order, at_amazon, clock, staff):
    order.hold(THEIR_DAY)
    sync()
    clock(days=3)
    sync()
    assert (order.held_until > THEIR_DAY, shown()) == (True, HELD)
    order.restore()
    sync()
    assert order.status == "on_hold"


@pytest.mark.parametrize("status", ["shipped", "on_hold"])
def test_a_label_bought_anyway_is_urgent_until_it_is_voided(order, at_amazon, staff, status):
    order.buy_label("RETURN", is_return=True)
    sync()
    assert shown() == HELD
    order.buy_label("9400111")
    order.status = status
    sync()
    assert "void the label (9400111)" in alerts(LABEL)[0]
    assert kinds.kind_of(LABEL).urgent
    assert "Label bought in ShipStation" in text_of(staff.get("/cancels/"))
    order.void_labels()
    sync()
    assert (order.status, shown(), alerts(LABEL)) == ("on_hold", HELD, [])


def test_a_cancelled_order_stays_held_and_is_watched_until_shipstation_cancels_it(
    amazon, order, at_amazon
):
    sync()
    amazon.seller.set_status(at_amazon, "Canceled")
    hear()
    sync()
    assert order.status == "on_hold"
    order.buy_label("9400111")
    sync()
    assert "is cancelled. Label bought" in alerts(LABEL)[0]
    kinds.kind_of(LABEL).dismiss([stored().subject])
    sync()
    assert alerts(LABEL) == []
    order.void_labels()
    order.status = "cancelled"
    sync()
    assert (shown(), Watch.objects.get().due_at) == ("Cancelled in ShipStation", None)


@pytest.mark.parametrize("status", ["shipped", "pending_fulfillment"])
def test_an_order_that_has_left_shipstations_hands_is_not_touched(
    station, order, at_amazon, status
):
    order.status = status
    sync()
    assert (writes(station), len(alerts(LABEL))) == ([], 1)


@pytest.mark.parametrize(
    "fault", ["shipstation_ignores_update", "shipstation_update_not_found", "server_error"]
)
def test_a_change_that_does_not_take_is_not_shown_as_done_and_raises_an_alert(
    amazon, order, at_amazon, clock, fault
):
    times = 2 if fault == "shipstation_ignores_update" else 4  # `sync` tries twice after an error
    amazon.faults.on(fault, operation="shipstation/holduntil", times=times)
    amazon.faults.on(fault, operation="shipstation/restorefromhold", times=times)
    sync()
    clock(minutes=11)
    sync()
    assert (shown(), len(alerts(NOT_HELD))) == ("ShipStation: not held", 1)
    sync()
    assert (shown(), alerts(NOT_HELD)) == (HELD, [])
    withdraw(amazon, at_amazon)
    clock(minutes=11)
    sync()
    assert (shown(), len(alerts(NOT_RELEASED))) == ("ShipStation: still on hold", 1)
    sync()
    assert (order.status, alerts(NOT_RELEASED)) == ("awaiting_shipment", [])


@pytest.mark.parametrize("operation", ["orders", "holduntil"])
def test_one_error_does_not_leave_the_hold_to_the_next_sync(amazon, order, at_amazon, operation):
    amazon.faults.on("server_error", operation=f"shipstation/{operation}")
    sync()
    assert (order.status, shown()) == ("on_hold", HELD)


@pytest.mark.parametrize("operation", ["holduntil", "addtag"])
def test_a_lost_reply_orphans_neither_hold_nor_tag(amazon, order, at_amazon, operation):
    amazon.faults.on("drop_after", operation=f"shipstation/{operation}")
    sync()
    assert order.status == "on_hold"
    withdraw(amazon, at_amazon)
    assert (order.status, order.tags) == ("awaiting_shipment", set())


def test_a_crash_just_after_the_hold_leaves_it_ours(amazon, order, at_amazon, monkeypatch):
    hold = Client.hold

    def hold_and_die(*arguments):
        hold(*arguments)
        raise SystemExit

    monkeypatch.setattr(Client, "hold", hold_and_die)
    with pytest.raises(SystemExit):
        sync()
    assert order.status == "on_hold"
    withdraw(amazon, at_amazon)
    assert order.status == "awaiting_shipment"


def test_an_old_read_no_longer_says_held(amazon, order, at_amazon, clock):
    sync()
    amazon.faults.on("server_error", operation="shipstation/orders", times=None)
    clock(minutes=16)
    sync()
    assert shown() == "ShipStation: not checked lately"
    assert "a label would go unnoticed" in alerts(NOT_HELD)[0]
