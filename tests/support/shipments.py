"""Accepted POs, and shipments packed from them."""

from django.urls import reverse

from tests.support import purchase_orders
from tests.support.pages import fields_of
from tests.support.purchase_orders import NUMBER
from vendor_orders.models import VendorCode
from vendor_shipments import description
from vendor_shipments.models import Shipment
from vendor_shipments.packing import storing
from vendor_shipments.packing.layout import Layout, PackedCarton, PackedItem

PREFIX = "0614141"


def accepted(amazon, number=NUMBER, lines=None, *, prefix=PREFIX, **options):
    """Place a PO (by default 10 units, and 3 cases of 12), accept all of it, and return it."""
    purchase_orders.place(amazon, number, lines, **options)
    purchase_orders.sweep()
    purchase_orders.accept(number)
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


def plan(client, query="", **options):
    """Press Plan on the Shipments page, with the ticks that it opens with."""
    url = reverse("shipments") + query
    keys = [one.key for one, is_ticked in client.get(url).context["proposals"] if is_ticked]
    return client.post(url, {"proposal": keys, **options}, follow=True)


def submit(client, url, **typed):
    """Open a page, and post its form with these fields changed."""
    return client.post(url, fields_of(client.get(url)) | typed, follow=True)


def contents(shipment):
    """Each carton's units by line number, such as [{1: 10}, {2: 12}]."""
    described = description.of(shipment)
    return [{int(one.goods.line.key): one.eaches for one in box.items} for box in described.cartons]


def ssccs(shipment):
    return list(shipment.cartons.order_by("number").values_list("sscc", flat=True))
