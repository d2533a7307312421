"""Shipped units are never short of stock, amended or picked again."""

import json
from datetime import timedelta

import pytest
from django.utils import timezone

from sellerhub.alerts.models import Alert
from tests.support.commands import run
from tests.support.pages import fields_of, text_of
from tests.support.po_exports import confirmed, load
from tests.support.purchase_orders import NUMBER, Form, line, place, send, states, stored, sweep
from tests.support.replaying import replayed
from tests.support.shipping import Marking, depart, quantities
from tests.support.waiting import later
from tests.support.workbench import AMENDMENTS, REVIEW, answers, column, reviewed, send_all, stock
from tests.vendor_orders.support import restock_day
from vendor_orders.models import Product
from vendor_orders.stock import ledger

QUESTION = "Which had left by then?"
UNAVAILABLE = "TemporarilyUnavailable"


@pytest.fixture
@replayed
def accepted(amazon, vendor, staff):
    """80 of 100, from a stock level of 100, in a window that is open."""
    order = place(amazon, lines=[line(1, 100)], window_days=(0, 3))
    sweep()
    stock(A=100)
    Form(staff).type(1, accepted=80, rejected=20, reason=UNAVAILABLE).press("send")
    send()
    return order


@pytest.fixture
@replayed
def with_another(accepted, amazon, staff):
    """A second PO has 15 of the other 20, and cannot have left yet."""
    place(amazon, "LATER", [line(1, 15)], window_days=(5, 9))
    sweep()
    send_all(staff)
    send()
    return accepted


def by_shipment(order, staff):
    depart({1: 80})


def by_mark(order, staff):
    Marking(staff).press()


def by_export(order, staff):
    load(confirmed(NUMBER, amount=100, accepted=80, asn=80), account=stored().account.name)


def by_receipts(order, staff):
    order.lines[0].received = 80
    order.updated_at = timezone.now()
    sweep()


def figures():
    """Promised, free and short, which must be the same where lines are read as sums."""
    product = Product.objects.get()
    summed = ledger.read(product.pool, also=[product.pk]).positions
    assert summed == ledger.of_products(product.pool, [product.pk]).positions
    return tuple(column(key)["A"] for key in ("promised", "free", "short"))


def proposed(client):
    """Whether Amendments asks, and how many POs it would amend."""
    return QUESTION in client.get(AMENDMENTS).text, len(reviewed(client, AMENDMENTS)["orders"])


def say(client, had_left, fields=None, **more):
    fields = fields or fields_of(client.get(AMENDMENTS))
    posted = {"product": fields["product"], "seen": fields["seen"], "had-left": had_left, **more}
    return text_of(client.post(AMENDMENTS, posted, follow=True))


@pytest.mark.parametrize("ship", [by_shipment, by_mark, by_export, by_receipts])
def test_a_stock_level_taken_after_goods_left_is_not_short_of_them(ship, accepted, staff):
    with later(seconds=2):
        ship(accepted, staff)
        assert figures() == (80, 20, 0)
    with later(seconds=5):
        stock(A=20)
        assert figures() == (0, 20, 0)
        assert "Stock covers every promise" in staff.get(AMENDMENTS).text
        assert not Alert.objects.open().filter(kind="stock_short").exists()
        assert "Nothing to pick" in staff.get("/purchase-orders/pick-list/").text


@pytest.mark.parametrize("ship", [by_shipment, by_export])
def test_shipping_is_a_change_for_those_who_export_only_changes(ship, accepted, staff):
    changes = ("export", "po-lines", "--format=json", f"--changed-since={timezone.now():%FT%T.%fZ}")
    assert json.loads(run(*changes)) == []
    ship(accepted, staff)
    assert [row["shipped_eaches"] for row in json.loads(run(*changes))] == [80]


def test_only_the_unshipped_rest_of_a_line_is_short_amended_and_picked(accepted, staff):
    depart({1: 50})
    stock(A=0)
    assert figures() == (30, 0, 30)
    assert "30 units" in text_of(staff.get("/purchase-orders/pick-list/"))
    send_all(staff, AMENDMENTS)
    assert answers()[NUMBER, 1] == (50, 0, 50)


def test_a_level_that_nets_out_orders_is_unmoved_by_shipping_and_needs_no_question(accepted, staff):
    stock("--nets-out", "yes", A=-10)
    assert proposed(staff) == (False, 1)
    stock(A=20)
    depart({1: 80})
    assert figures() == (0, 20, 0)


def test_units_that_amazon_cancels_after_they_left_are_not_free(accepted):
    depart({1: 80})
    with later(seconds=2):
        accepted.change(1, amount=0)
        sweep()
        assert figures() == (80, 20, 0)


def test_the_seven_day_guess_gives_way_to_what_is_known(accepted):
    with later(days=12):
        stock(A=99)
        assert figures() == (0, 99, 0)
        depart({1: 50})
        assert figures() == (80, 19, 0)
    with later(days=25):
        stock(A=50)
        assert figures() == (30, 20, 0)
    with later(days=43):
        stock(A=49)
        assert figures() == (0, 49, 0)


@pytest.mark.parametrize("rest", [{"rejected": 51}, {"rejected": 20, "backordered": 31}])
def test_the_form_cannot_amend_what_has_shipped(rest, accepted, staff):
    depart({1: 50})
    form = Form(staff).type(1, accepted=49, backordered_on=restock_day(), **rest)
    assert "Already shipped: 50 units" in text_of(form.press("send"))
    assert states() == ["confirmed"]


def test_an_amendment_is_withdrawn_if_its_units_leave_before_it_is_sent(accepted, staff):
    Form(staff).type(1, accepted=20, rejected=80).press("send")
    depart({1: 80})
    send()
    assert states() == ["confirmed", "withdrawn"]


def test_a_changed_line_keeps_what_has_shipped(accepted, staff):
    depart({1: 80})
    stock(A=0)
    accepted.change(1, cost="4.40")
    sweep()
    send_all(staff)
    assert (answers()[NUMBER, 1], states()[-1]) == ((80, 0, 20), "pending")


def test_amendments_ask_first_and_goods_that_had_left_become_shipped(with_another, staff):
    stock(A=20)
    asked = fields_of(staff.get(AMENDMENTS))
    assert proposed(staff) == (True, 0)
    assert "cannot be covered" not in staff.get(AMENDMENTS).text
    assert "Marked 80 units as shipped" in say(staff, "all", asked)
    assert "answered meanwhile" in say(staff, "all", asked)
    assert (quantities(), figures(), proposed(staff)) == ([(80, 80, 0)], (15, 5, 0), (False, 0))


def test_saying_that_none_had_left_holds_until_the_next_stock_level(accepted, staff):
    stock(A=20)
    say(staff, "ticked")
    ticked = reviewed(staff, AMENDMENTS)
    assert proposed(staff) == (False, 1)
    stock(A=20, B=1)
    staff.post(AMENDMENTS, ticked)
    assert (proposed(staff), states()) == ((True, 0), ["confirmed"])
    staff.post(AMENDMENTS, {"sku": "A", "units": 7})
    send_all(staff, AMENDMENTS)
    assert answers()[NUMBER, 1] == (73, 0, 27)


@pytest.mark.parametrize("ship", [by_mark, by_export, by_receipts])
def test_another_po_is_not_cut_for_goods_that_were_reported_after_the_level(
    ship, with_another, staff
):
    stock(A=20)
    with later(seconds=5):
        ship(with_another, staff)
        assert proposed(staff) == (True, 0)
        say(staff, "ticked", gone=stored().lines.get().pk)
        assert (quantities(), figures()) == ([(80, 80, 0)], (15, 5, 0))


def test_a_shipment_after_the_level_took_its_units_from_that_level(with_another, staff):
    stock(A=90)
    depart({1: 80})
    assert (figures(), proposed(staff)) == ((95, 0, 5), (False, 1))


@pytest.mark.parametrize(("kind", "is_asked"), [("ship", False), ("delivery", True)])
def test_goods_leave_before_a_delivery_window_and_not_before_a_ship_window(
    kind, is_asked, amazon, vendor, staff
):
    place(amazon, lines=[line(1)], window_kind=kind)
    sweep()
    stock(A=10)
    send_all(staff)
    send()
    stock(A=4)
    assert proposed(staff) == (is_asked, 0 if is_asked else 1)


def test_nothing_is_rejected_unattended_while_goods_may_have_left(accepted, amazon, staff):
    stock(A=20)
    place(amazon, "NEW", [line(1, 20)])
    sweep()
    run("acknowledge", "--send", "--allow-rejections")
    assert states() == ["confirmed"]
    assert "promised units may have left" in text_of(staff.get(REVIEW))
    say(staff, "all")
    run("acknowledge", "--send", "--allow-rejections")
    assert answers()["NEW", 1] == (20, 0, 0)


def test_the_window_alert_counts_unshipped_units_and_ends_when_they_ship(accepted):
    closing = Alert.objects.open().filter(kind="po_window")
    with later(days=2):
        depart({1: 50}, at=timezone.now() - timedelta(hours=1))
        run("sync", "po-alerts")
        assert "with 30 units not shipped" in closing.get().text
        depart({1: 80})
        run("sync", "po-alerts")
        assert not closing.exists()
