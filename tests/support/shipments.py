"""Accepted POs, and shipments packed from them."""

from tests.support import purchase_orders
from tests.support.purchase_orders import NUMBER
from vendor_orders.models import VendorCode
from vendor_shipments.models import Shipment
from vendor_shipments.packing import storing
from vendor_shipments.packing.layout import Layout, PackedCarton, PackedItem

PREFIX = "0614141"


def accepted(amazon, client, number=NUMBER, lines=None, *, prefix=PREFIX, **options):
    """Place a PO (by default 10 units, and 3 cases of 12), accept all of it, and return it."""
    purchase_orders.place(amazon, number, lines, **options)
    purchase_orders.sweep()
    purchase_orders.accept_all(client, number)
    purchase_orders.send()
    order = purchase_orders.stored(number)
    set_terms(order, gs1_prefix=prefix)
    return order


def set_terms(order, **terms):
    VendorCode.objects.update_or_create(
        account=order.account, code=order.vendor_code.upper(), defaults=terms
    )


def carton(order, eaches_by_key, *, lot="", expiry=None, **options):
    """A carton of the PO's lines, such as carton(order, {1: 4, 2: 12}, pallet="1")."""
    items = tuple(
        PackedItem(order.lines.get(key=str(key)).pk, eaches, lot, expiry)
        for key, eaches in eaches_by_key.items()
    )
    return PackedCarton(items, **options)


def pack(order, cartons=None, **fields):
    """Save a draft shipment. By default it holds the whole default PO, in four cartons."""
    cartons = cartons or [carton(order, {1: 10}), *[carton(order, {2: 12})] * 3]
    shipment = Shipment(account=order.account, **fields)
    storing.save([storing.Packed(shipment, Layout(tuple(cartons)))], user=None)
    return shipment
