"""Nothing is proposed for rejection while the stock level may be missing units."""

import pytest

from sellerhub.alerts.models import Alert
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import Form, line, place, send, sweep
from tests.support.replaying import replayed
from tests.support.waiting import later
from tests.support.workbench import (
    AMENDMENTS,
    REVIEW,
    Opened,
    answers,
    column,
    import_file,
    reviewed,
    send_all,
    stock,
    terms,
)
from tests.vendor_orders.support import restock_day

pytestmark = pytest.mark.usefixtures("vendor")


def warehouses(reno, columbus):
    import_file(
        f"SKU,ASIN,Warehouse,Qty\nA,B0TEST0001,Reno,{reno}\nA,B0TEST0001,Columbus,{columbus}\n"
    )


def set_minimum(client, value):
    url = "/workbench/settings/"
    client.post(url, {**fields_of(client.get(url)), "minimum_value": value})


@pytest.fixture
@replayed
def promised(amazon, staff):
    order = place(amazon, "PO", [line(1, 530)])
    sweep()
    warehouses(150, 400)
    send_all(staff)
    send()
    return order


def test_an_amendment_tells_its_change_from_the_lines_that_only_go_again(amazon, staff):
    place(amazon, "PO", [line(1), line(2)])
    sweep()
    stock(A=10, B=10)
    amazon.faults.on("drop_before", operation="submitAcknowledgement")
    send_all(staff)
    send()
    stock(A=6, B=10)
    page = text_of(staff.get(AMENDMENTS))
    assert "A: 10 accepted → 6 accepted, 4 rejected" in page
    assert "B: 10 accepted, sent again unchanged" in page


def test_a_blank_warehouse_proposes_no_amendment(promised, staff):
    warehouses("", 400)
    page = text_of(staff.get(AMENDMENTS))
    assert reviewed(staff, AMENDMENTS)["orders"] == []
    assert "It looks 130 units short, but a warehouse gave no figure" in page
    assert "Stock covers every promise" not in page
    assert column("short") == {"A": 0}
    assert not Alert.objects.open().filter(kind="stock_short").exists()


def test_an_amendment_that_was_ticked_before_a_warehouse_went_blank_is_not_sent(promised, staff):
    warehouses(0, 400)
    ticked = reviewed(staff, AMENDMENTS)
    warehouses("", 400)
    staff.post(AMENDMENTS, ticked)
    assert len(ticked["orders"]) == 1
    assert answers() == {("PO", 1): (530, 0, 0)}


def test_saying_how_many_are_short_decides_what_a_blank_warehouse_left_open(promised, staff):
    warehouses("", 400)
    staff.post(AMENDMENTS, {"sku": "A", "units": 30})
    send_all(staff, AMENDMENTS)
    assert answers() == {("PO", 1): (500, 0, 30)}


def test_a_changed_line_stays_undecided_while_a_warehouse_is_blank(promised, staff):
    warehouses("", 400)
    promised.change(1, amount=500)
    sweep()
    assert reviewed(staff)["orders"] == []
    assert "a warehouse gave no figure" in text_of(staff.get(REVIEW))


def test_a_blank_warehouse_does_not_put_a_ship_to_below_the_minimum(amazon, staff):
    place(amazon, "PO", [line(1, 100)])
    sweep()
    warehouses("", 2)
    set_minimum(staff, 100)
    assert reviewed(staff)["orders"] == []


def test_a_promised_backorder_is_not_rejected_for_the_minimum(amazon, staff):
    order = place(amazon, "PO", [line(1, 100)])
    sweep()
    stock(A=0, restock=restock_day())
    send_all(staff)
    send()
    set_minimum(staff, 100)
    stock(A=2, restock=restock_day())
    order.change(1, amount=90)
    sweep()
    send_all(staff)
    assert answers() == {("PO", 1): (2, 88, 0)}


def test_a_ship_to_with_a_backorder_that_a_person_set_has_no_minimum(amazon, staff):
    place(amazon, "PO", [line(1), line(2)])
    sweep()
    stock(A=0, B=10)
    set_minimum(staff, 100)
    Opened(staff, "A").type("PO", accept=0, rest="backorder", on=restock_day()).press()
    send_all(staff)
    assert answers() == {("PO", 1): (0, 10, 0), ("PO", 2): (10, 0, 0)}


def test_a_line_stays_undecided_if_a_restock_was_due_since_the_stock_file(amazon, staff):
    restock = restock_day(1)
    stock(A=4, restock=restock)
    with later(days=2):
        place(amazon, "PO", [line(1)])
        sweep()
        assert reviewed(staff)["orders"] == []
        assert "a restock was due since" in text_of(staff.get(REVIEW))
        stock(A=4, restock=restock)
        send_all(staff)
        assert answers() == {("PO", 1): (4, 0, 6)}


def test_a_backorder_that_came_due_since_the_stock_file_is_not_rejected(amazon, staff):
    order = place(amazon, "PO", [line(1)])
    sweep()
    stock(A=4)
    Opened(staff, "A").type("PO", accept=4, rest="backorder", on=restock_day(1)).press()
    send_all(staff)
    send()
    with later(days=2):
        order.change(1, cost="4.40")
        sweep()
        assert reviewed(staff)["orders"] == []
        assert "a restock was due since" in text_of(staff.get(REVIEW))


def test_a_zero_from_over_a_month_ago_rejects_only_what_is_discontinued(amazon, staff):
    stock(A=0, B=0)
    terms("SKU,Discontinued\nB,yes\n")
    with later(days=31):
        place(amazon, "SOLD", [line(1)])
        place(amazon, "DROPPED", [line(2)])
        sweep()
        send_all(staff)
        assert answers() == {("DROPPED", 1): (0, 0, 10)}


def test_a_line_waits_for_the_units_that_an_amendment_is_freeing(amazon, staff):
    place(amazon, "FIRST", [line(1)])
    sweep()
    stock(A=10)
    send_all(staff)
    send()
    place(amazon, "SECOND", [line(1, 6)])
    sweep()
    form = Form(staff, "FIRST").type(1, accepted=4, rejected=6, reason="TemporarilyUnavailable")
    form.press("send")
    assert reviewed(staff)["orders"] == []
    assert "an amendment that frees units is not confirmed yet" in text_of(staff.get(REVIEW))
    send()
    send_all(staff)
    assert answers()["SECOND", 1] == (6, 0, 0)


def test_amendments_say_when_their_stock_level_is_old(promised, staff):
    warehouses(0, 400)
    with later(hours=25):
        assert "Its stock level was taken 1 d 1 h ago" in text_of(staff.get(AMENDMENTS))
