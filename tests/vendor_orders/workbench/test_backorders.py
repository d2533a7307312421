"""A backorder whose goods have not come is moved. It never costs a line what is on the shelf."""

from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.utils import timezone

from tests.support.pages import text_of
from tests.support.purchase_orders import Form, line, place, send, states, sweep
from tests.support.replaying import replayed
from tests.support.waiting import later
from tests.support.workbench import (
    AMENDMENTS,
    REVIEW,
    Opened,
    answers,
    column,
    reviewed,
    send_all,
    stock,
    terms,
)
from tests.vendor_orders.support import restock_day

PICK_LIST = "/purchase-orders/pick-list/"
pytestmark = pytest.mark.usefixtures("_at_noon", "vendor")


@pytest.fixture
def _at_noon():
    """So that no test runs across midnight."""
    with time_machine.travel(timezone.now().replace(hour=12) + timedelta(days=1)):
        yield


def acknowledge(client, url=REVIEW):
    send_all(client, url)
    send()


def proposed(client):
    return reviewed(client, AMENDMENTS)["orders"]


def last_backorder_date(amazon):
    parts = amazon.vendor.ledger[-1]["items"][0]["itemAcknowledgements"]
    (part,) = (part for part in parts if part["acknowledgementCode"] == "Backordered")
    return part["scheduledShipDate"][:10]


@pytest.fixture
@replayed
def two(amazon, staff):
    """FIRST has all 100 units. SECOND has 80 backordered to tomorrow."""
    first = place(amazon, "FIRST", [line(1, 100)])
    second = place(amazon, "SECOND", [line(1, 80)], window_days=(3, 8))
    sweep()
    stock(A=100, restock=restock_day(1))
    acknowledge(staff)
    return first, second


def split_line(amazon, client, *, restock_in):
    """30 accepted and 20 backordered."""
    order = place(amazon, "PO", [line(1, 50)])
    sweep()
    stock(A=30, restock=restock_day(restock_in))
    acknowledge(client)
    assert answers() == {("PO", 1): (30, 20, 0)}
    return order


@pytest.mark.parametrize("days", [1, 3])
@pytest.mark.parametrize(("units", "second"), [(100, (0, 80, 0)), (130, (30, 50, 0))])
def test_a_slipped_restock_moves_the_backorder(days, units, second, two, amazon, staff):
    with later(days=days):
        stock(A=units, restock=restock_day(5))
        acknowledge(staff, AMENDMENTS)
        assert answers() == {("FIRST", 1): (100, 0, 0), ("SECOND", 1): second}
        assert last_backorder_date(amazon) == restock_day(5)
        assert states() == ["confirmed", "confirmed", "unverifiable"]
        assert column("short") == {"A": 0}
        assert proposed(staff) == []


def test_a_slipped_restock_leaves_the_accepted_part_of_the_line_alone(amazon, staff):
    split_line(amazon, staff, restock_in=1)
    for days in (1, 3):
        with later(days=days):
            stock(A=30, restock=restock_day(2))
            acknowledge(staff, AMENDMENTS)
            assert answers() == {("PO", 1): (30, 20, 0)}
            assert last_backorder_date(amazon) == restock_day(2)


def test_a_backorder_moves_when_the_stock_level_nets_out_orders(two, staff):
    with later(days=1):
        stock("--nets-out", "yes", A=-80, restock=restock_day(5))
        acknowledge(staff, AMENDMENTS)
        assert answers() == {("FIRST", 1): (100, 0, 0), ("SECOND", 1): (0, 80, 0)}
        assert column("short") == {"A": 0}


def test_accepted_units_are_cut_only_by_what_they_lack_themselves(two, staff):
    with later(days=1):
        stock(A=90, restock=restock_day(5))
        acknowledge(staff, AMENDMENTS)
        assert answers() == {("FIRST", 1): (90, 10, 0), ("SECOND", 1): (0, 80, 0)}


def test_with_no_restock_date_the_lapsed_backorder_is_what_is_rejected(two, staff):
    with later(hours=37):
        stock(A=110)
        assert "With a restock date" in text_of(staff.get(AMENDMENTS))
        acknowledge(staff, AMENDMENTS)
        assert answers() == {("FIRST", 1): (100, 0, 0), ("SECOND", 1): (10, 0, 70)}


def test_a_backorder_too_old_to_reject_takes_nothing_from_a_newer_po(amazon, staff):
    place(amazon, "OLD", [line(1, 80)])
    sweep()
    stock(A=0, restock=restock_day(2))
    acknowledge(staff)
    with later(days=1):
        stock(A=100, restock=restock_day(1))
        place(amazon, "NEW", [line(1, 100)], hours_ago=0)
        sweep()
        acknowledge(staff)
    with later(hours=61):
        stock(A=100)
        assert "80 units cannot be" in text_of(staff.get(AMENDMENTS))
        assert proposed(staff) == []


def test_a_backorder_is_not_rejected_before_its_day_is_over(two, staff):
    with later(days=1):
        stock(A=100)
        assert "80 units are backordered to today" in text_of(staff.get(AMENDMENTS))
        assert proposed(staff) == []


def test_a_backorder_to_today_is_not_short(amazon, staff):
    split_line(amazon, staff, restock_in=0)
    for _ in range(2):
        assert proposed(staff) == []
        assert [column(key)["A"] for key in ("short", "promised", "backordered")] == [0, 30, 20]
        stock(A=30, restock=restock_day(0))


def test_a_backorder_to_today_holds_what_arrives_today(amazon, staff):
    split_line(amazon, staff, restock_in=0)
    stock(A=60, restock=restock_day(0))
    assert [column(key)["A"] for key in ("free", "promised", "backordered")] == [10, 50, 0]


def test_a_backorder_that_a_person_dates_today_is_not_short(amazon, staff):
    place(amazon, "PO", [line(1, 50)])
    sweep()
    stock(A=30)
    Opened(staff, "A").type("PO", accept=30, rest="backorder", on=restock_day(0)).press()
    acknowledge(staff)
    assert answers() == {("PO", 1): (30, 20, 0)}
    assert column("short") == {"A": 0}


def test_the_pick_list_has_a_backorder_as_far_as_it_has_arrived(amazon, staff):
    split_line(amazon, staff, restock_in=0)
    assert "30 units 20 backordered, not in stock yet 30" in text_of(staff.get(PICK_LIST))
    stock(A=45, restock=restock_day(0))
    assert "45 units 5 backordered, not in stock yet 45" in text_of(staff.get(PICK_LIST))
    stock(A=50)
    assert "50 units 50" in text_of(staff.get(PICK_LIST))


def test_the_pick_list_leaves_out_a_backorder_whose_restock_slipped(two, staff):
    with later(days=1):
        stock(A=100, restock=restock_day(5))
        page = text_of(staff.get(PICK_LIST))
        assert "A 100 FIRST" in page
        assert "SECOND" not in page


def test_the_form_does_not_accept_a_backorder_that_has_not_arrived(amazon, staff):
    split_line(amazon, staff, restock_in=0)
    form = Form(staff, "PO").type(1, accepted=50, backordered="")
    assert "takes 20 units of A, with 0 free" in text_of(form.press("send"))
    stock(A=50)
    form.press("send")
    assert answers() == {("PO", 1): (50, 0, 0)}


@pytest.mark.parametrize("restock_in", [0, 1])
def test_a_change_by_amazon_does_not_accept_a_backorder_that_has_not_arrived(
    restock_in, amazon, staff
):
    order = split_line(amazon, staff, restock_in=restock_in)
    with later(days=restock_in, seconds=2):
        stock(A=30, restock=restock_day(3 * restock_in))
        order.change(1, amount=45)
        sweep()
        assert proposed(staff) == []
        acknowledge(staff)
        assert answers() == {("PO", 1): (30, 15, 0)}
        assert column("short") == {"A": 0}


def test_a_shortage_is_backordered_to_a_restock_that_is_due_today(amazon, staff):
    place(amazon, "PO", [line(1, 50)])
    sweep()
    stock(A=50)
    acknowledge(staff)
    stock(A=30, restock=restock_day(0))
    acknowledge(staff, AMENDMENTS)
    assert answers() == {("PO", 1): (30, 20, 0)}
    assert proposed(staff) == []


def test_a_shortage_joins_the_backorder_that_the_line_has_already(amazon, staff):
    split_line(amazon, staff, restock_in=9)
    stock(A=25)
    acknowledge(staff, AMENDMENTS)
    assert answers() == {("PO", 1): (25, 25, 0)}
    assert last_backorder_date(amazon) == restock_day(9)


def test_two_pos_are_backordered_before_one_is_rejected(amazon, staff):
    place(amazon, "STRICT", [line(1, 100, backorder_allowed=False)])
    place(amazon, "ONE", [line(1, 20)])
    place(amazon, "TWO", [line(1, 20)])
    sweep()
    stock(A=140)
    acknowledge(staff)
    stock(A=95, restock=restock_day())
    acknowledge(staff, AMENDMENTS)
    assert answers() == {("STRICT", 1): (95, 0, 5), ("ONE", 1): (0, 20, 0), ("TWO", 1): (0, 20, 0)}


def test_a_po_that_is_still_being_sent_is_waited_for_if_it_can_be_backordered(amazon, staff):
    place(amazon, "STRICT", [line(1, backorder_allowed=False)])
    sweep()
    stock(A=20)
    acknowledge(staff)
    place(amazon, "SENDING", [line(1)])
    sweep()
    send_all(staff)
    stock(A=15, restock=restock_day())
    assert proposed(staff) == []
    assert "has not reached Amazon yet" in text_of(staff.get(AMENDMENTS))


def test_a_discontinued_products_lapsed_backorder_is_rejected(two, staff):
    with later(days=1):
        stock(A=100, restock=restock_day(5))
        terms("SKU,Discontinued\nA,yes\n")
        acknowledge(staff, AMENDMENTS)
        assert answers() == {("FIRST", 1): (100, 0, 0), ("SECOND", 1): (0, 0, 80)}


def test_a_stock_file_is_dated_by_the_installations_time_zone(two, settings):
    settings.TIME_ZONE = "Asia/Tokyo"
    evening_in_utc = datetime.combine(date.fromisoformat(restock_day(0)), datetime.min.time(), UTC)
    with time_machine.travel(evening_in_utc + timedelta(hours=22)):
        stock(A=200)
        assert column("free") == {"A": 20}
