"""What is accepted, shipped and left to ship of a line."""

from datetime import date

import pytest

from tests.support.pages import queries
from tests.support.po_exports import confirmed, load
from tests.support.purchase_orders import NUMBER, Form, accept, line, place, send, stored, sweep
from tests.support.replaying import replayed
from tests.support.shipping import depart, quantities
from tests.vendor_orders.support import restock_day
from vendor_orders.models import PurchaseOrder
from vendor_orders.quantities import departures, to_ship


@pytest.fixture
@replayed
def accepted(order):
    accept()
    send()
    return order


def export_says(asn):
    load(confirmed(NUMBER, asn=asn), account=stored().account.name)


def test_sources_add_up_and_each_can_be_lowered_or_taken_back(accepted):
    depart({1: 4, 2: 24})
    depart({1: 3}, source="shipment:2")
    assert quantities() == [(10, 7, 3), (36, 24, 12)]
    depart({1: 2})
    assert quantities() == [(10, 5, 5), (36, 0, 36)]
    departures.take_back("shipment:1", "shipment:2")
    assert quantities() == [(10, 0, 10), (36, 0, 36)]


def test_shipped_is_the_greatest_of_departures_an_export_and_receipts(accepted):
    depart({1: 4})
    export_says(4)
    assert quantities()[0] == (10, 4, 6)
    export_says(6)
    assert quantities()[0] == (10, 6, 4)
    accepted.lines[0].received = 7
    sweep()
    assert quantities()[0] == (10, 7, 3)


def test_units_shipped_elsewhere_are_not_left_again_once_a_shipment_takes_the_rest(accepted):
    export_says(4)
    depart({1: 6})
    assert quantities()[0] == (10, 6, 0)
    export_says(10)
    depart({1: 6})
    assert to_ship.of_orders([stored()])[0].shipped.gone == 10


def test_a_backorder_is_left_to_ship_from_its_date(amazon, vendor, staff):
    place(amazon, lines=[line(1, 10, backorder_allowed=True)])
    sweep()
    Form(staff).type(1, accepted=6, backordered=4, backordered_on=restock_day()).press("send")
    depart({1: 7})
    [one] = to_ship.of_orders([stored()])
    assert (one.left, one.left_backordered, one.is_confirmed) == (0, 3, False)
    assert one.left_by(date.fromisoformat(restock_day(19))) == 0
    assert one.left_by(date.fromisoformat(restock_day())) == 3


def test_any_number_of_pos_is_read_in_four_queries(accepted, amazon):
    place(amazon, "OTHER")
    sweep()
    orders = list(PurchaseOrder.objects.all())
    assert queries(lambda: to_ship.of_orders(orders)) == 4
