"""What each shipment may bill: its departures, at the cost that was acknowledged."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from sellerhub.bulk import Among
from sellerhub.spapi.vendor_shapes import CASES
from vendor_invoices import invoiced
from vendor_orders.models import Departure, Line
from vendor_orders.quantities import answers, to_ship
from vendor_orders.quantities.acknowledged import Acknowledged
from vendor_shipments.models import Shipment
from vendor_shipments.packing import locking, unpacked


class Goods(NamedTuple):
    """The units of one PO line that left in one shipment."""

    line: Line  # with its PO loaded
    eaches: int
    cost: Decimal | None
    most: int  # the eaches that all the line's invoices together may bill
    invoiced: int  # the eaches that they bill so far

    @property
    def case_size(self) -> int | None:
        """Set if it was ordered in cases, and whole cases left."""
        size = self.line.unit_size if self.line.unit == CASES else None
        return size if size and size > 0 and not self.eaches % size else None


def of_all(shipments: Collection[Shipment]) -> defaultdict[int, list[Goods]]:
    """By shipment id, in the order of their POs and lines, in a fixed number of queries."""
    by_source = {one.departure_source: one.pk for one in shipments}
    departed = Departure.objects.filter(Among("source", by_source))
    rows = list(departed.values_list("source", "line", "eaches"))
    lines = unpacked.lines_with_orders({pk for _, pk, _ in rows})
    stored, billed = answers.by_line(list(lines)), invoiced.by_line(lines)
    found = defaultdict[int, list[Goods]](list)
    for source, pk, eaches in rows:
        one = Acknowledged(lines[pk], stored[pk].sent)
        # What Amazon took in may be billed, even if it has cut the line since.
        most = max(to_ship.of_line(one).promised, one.line.received_eaches or 0)
        found[by_source[source]].append(Goods(one.line, eaches, one.cost, most, billed.get(pk, 0)))
    for goods in found.values():
        goods.sort(key=lambda one: (one.line.order.number, one.line.position))
    return found


def lock(shipments: Collection[Shipment]) -> None:
    """Lock these shipments and their POs, and so their departures and invoices."""
    departed = Departure.objects.filter(Among("source", [s.departure_source for s in shipments]))
    locking.lock([one.pk for one in shipments], set(departed.values_list("line", flat=True)))
