"""Telling SellerHub that goods have left."""

from django.db import transaction
from django.utils import timezone

from tests.support.purchase_orders import NUMBER, stored
from vendor_orders.quantities import departures, to_ship
from vendor_orders.quantities.departures import Departed


def depart(eaches, number=NUMBER, *, source="shipment:1", at=None):
    """Record what a shipment would. `eaches` is by line number."""
    order = stored(number)
    by_id = {order.lines.get(key=str(key)).pk: units for key, units in eaches.items()}
    with transaction.atomic():
        departures.lock([order.pk])
        departures.record(Departed(source, by_id, at or timezone.now()))


def quantities(number=NUMBER):
    """Accepted, shipped and left to ship, for each line."""
    found = to_ship.of_orders([stored(number)])
    return [(one.accepted, one.shipped.eaches, one.left) for one in found]
