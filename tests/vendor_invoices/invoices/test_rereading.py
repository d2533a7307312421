"""Re-reading the POs of a shipment that has many, before its notice and its invoice."""

from collections import Counter

import pytest

from sellerhub.outbox.models import Submission
from tests.support import invoices, notices, purchase_orders
from tests.support.commands import run
from tests.support.replaying import replayed
from tests.support.shipments import carton, pack
from vendor_orders.models import PurchaseOrder
from vendor_orders.sync import statuses, sweeps

NOTICE, INVOICE = "SubmitShipmentConfirmations", "submitInvoices"
LISTINGS = {"getPurchaseOrders": 1, "getPurchaseOrdersStatus": 1}


@pytest.fixture
@replayed
def orders(amazon, vendor, staff):
    """Amazon's copies of four POs, which are in one shipment whose notice is queued."""
    placed = [notices.accepted(amazon, f"PO{number}") for number in range(4)]
    purchase_orders.sweep()
    notices.set_up(vendor)
    invoices.set_up(vendor)
    cartons = [carton(order, {1: 10}) for order in PurchaseOrder.objects.all()]
    shipment = pack(PurchaseOrder.objects.first(), cartons, **notices.CARRIER)
    staff.post(*notices.review(staff, shipment))
    return placed


def calls_of_sending(amazon):
    amazon.exchanges.clear()
    run("sync", "outbox")
    return Counter(one.operation for one in amazon.exchanges)


def reason():
    return Submission.objects.latest("pk").reason


def test_two_listings_stand_for_all_its_pos(amazon, orders):
    notices.accepted(amazon, "ELSEWHERE", ship_to="LAX9")
    assert calls_of_sending(amazon) == LISTINGS | {NOTICE: 1}
    [listing] = amazon.calls("getPurchaseOrdersStatus")
    assert len(listing.reply.body["payload"]["ordersStatus"]) == 4

    purchase_orders.send()
    invoices.submit()
    assert calls_of_sending(amazon) == LISTINGS | {INVOICE: 1}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda order: setattr(order.lines[0], "amount", 4), "only 4 accepted"),
        (lambda order: setattr(order.lines[0], "product_id", "NEW"), "a product's id"),
        (lambda order: setattr(order, "ship_to", "LAX9"), "changed the ship-to"),
        (lambda order: setattr(order, "vendor_code", "OTHER"), "changed the vendor code"),
    ],
)
def test_a_change_that_amazon_does_not_list_yet_stops_the_notice(amazon, orders, change, said):
    change(orders[2])
    calls = calls_of_sending(amazon)
    assert (calls["getPurchaseOrder"], calls[NOTICE]) == (1, 0)
    assert said in reason()


def test_a_new_cost_that_amazon_does_not_list_yet_stops_the_invoice(amazon, orders):
    purchase_orders.send()
    invoices.submit()
    orders[2].lines[0].cost = "4.00"
    assert not calls_of_sending(amazon)[INVOICE]
    assert "changed a cost" in reason()


def test_new_freight_terms_stop_the_notice_although_no_status_shows_them(amazon, orders):
    orders[2].window_kind = "ship"
    orders[2].change(1)
    assert calls_of_sending(amazon) == LISTINGS
    assert "The ARN is missing" in reason()


def test_pos_that_the_listings_leave_out_are_read_singly(amazon, orders):
    amazon.faults.on("hide_orders", times=2)
    calls = calls_of_sending(amazon)
    assert (calls["getPurchaseOrder"], calls[NOTICE]) == (4, 1)


def test_a_listing_that_is_too_long_is_given_up(amazon, orders):
    amazon.vendor.largest_page = 1
    for order in orders:
        order.change(1)
    calls = calls_of_sending(amazon)
    assert (calls["getPurchaseOrders"], calls["getPurchaseOrder"], calls[NOTICE]) == (3, 4, 1)


def test_a_po_that_is_listed_as_changed_without_its_details_is_read_singly(
    amazon, orders, monkeypatch
):
    orders[2].window_kind = "ship"
    orders[2].change(1)
    whole, replies = type(orders[2]).as_json, [{"purchaseOrderNumber": "PO2"}]
    monkeypatch.setattr(
        type(orders[2]), "as_json", lambda order: replies.pop() if replies else whole(order)
    )
    calls = calls_of_sending(amazon)
    assert (calls["getPurchaseOrder"], calls[NOTICE]) == (1, 0)
    assert "The ARN is missing" in reason()


def test_filters_that_amazon_ignores_hide_no_new_ship_to(amazon, orders):
    amazon.faults.on("ignore_filters", times=99)
    orders[2].ship_to = "LAX9"
    assert not calls_of_sending(amazon)[NOTICE]
    assert "changed the ship-to" in reason()


def test_many_lines_are_stored_in_several_transactions(amazon, orders, monkeypatch):
    sizes, store_statuses = [], statuses.store_statuses

    def counting(account, found, **options):
        sizes.append(len(found))
        store_statuses(account, found, **options)

    monkeypatch.setattr(statuses, "store_statuses", counting)
    monkeypatch.setattr(sweeps, "LINES_AT_ONCE", 2 * len(orders[0].lines))
    assert calls_of_sending(amazon) == LISTINGS | {NOTICE: 1}
    assert sizes == [2, 2]
