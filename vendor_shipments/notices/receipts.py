"""Whether Amazon's receipts prove that a shipment has arrived."""

from collections.abc import Collection

from sellerhub.bulk import Among
from vendor_orders.models import Line
from vendor_orders.quantities.shipped import Shipped, departures_by_line
from vendor_shipments.models import Shipment


def prove_arrival(shipment: Shipment, line_ids: Collection[int]) -> bool:
    """Whether Amazon has received more of a line than all else that left can explain."""
    lines = Line.objects.filter(Among("pk", line_ids), received_eaches__gt=0).order_by()
    received = dict(lines.values_list("pk", "received_eaches"))
    departures = departures_by_line(received) if received else {}
    return any(
        (received[pk] or 0) > Shipped(rows).recorded - own.eaches
        for pk, rows in departures.items()
        for own in rows
        if own.source == shipment.departure_source
    )
