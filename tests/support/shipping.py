"""Telling SellerHub that goods have left."""

from django.db import transaction
from django.utils import timezone

from tests.support.pages import fields_of
from tests.support.purchase_orders import NUMBER, stored
from vendor_orders.quantities import departures, to_ship
from vendor_orders.quantities.departures import Departed

MARK = "/purchase-orders/mark-shipped/"


def depart(eaches, number=NUMBER, *, source="shipment:1", at=None):
    """Record what a shipment would. `eaches` is by line number."""
    order = stored(number)
    by_id = {order.lines.get(key=str(key)).pk: units for key, units in eaches.items()}
    with transaction.atomic():
        departures.lock([order.pk])
        departures.record(Departed(source, by_id, at or timezone.now()))


class Marking:
    """One PO's "Mark as shipped" page, as one browser tab holds it."""

    def __init__(self, client, number=NUMBER):
        self.client = client
        self.order = stored(number)
        self.url = f"{MARK}?ids={self.order.pk}"
        self.page = client.get(self.url)
        self.fields = fields_of(self.page)

    def only(self, eaches):
        """`eaches` is by line number. The other lines are emptied."""
        for line in self.order.lines.all():
            self.fields[f"units-{line.pk}"] = eaches.get(int(line.key), "")
        return self

    def press(self, **fields):
        return self.client.post(self.url, self.fields | fields, follow=True)


def quantities(number=NUMBER):
    """Accepted, shipped and left to ship, for each line."""
    found = to_ship.of_orders([stored(number)])
    return [(one.accepted, one.shipped.eaches, one.left) for one in found]
