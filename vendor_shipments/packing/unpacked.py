"""Accepted units that have not been shipped, and are in no draft shipment."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime

from django.db.models import OuterRef, Q, QuerySet, Sum
from django.utils import timezone

from sellerhub.bulk import Among
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.quantities import to_ship
from vendor_orders.quantities.to_ship import ToShip
from vendor_orders.queries import has_any
from vendor_shipments.models import Carton, Content


def lines_with_orders(line_ids: Collection[int]) -> dict[int, Line]:
    """These lines by id, each with its PO, in two queries."""
    lines = list(Line.objects.filter(Among("pk", line_ids)).order_by())
    orders = PurchaseOrder.objects.defer("raw", "parties")
    by_id = orders.in_bulk({line.order_id for line in lines})
    for line in lines:
        line.order = by_id[line.order_id]
    return {line.pk: line for line in lines}


def draft_contents() -> QuerySet[Content]:
    """What is packed in the shipments that have not departed."""
    return Content.objects.filter(carton__shipment__departed_at=None)


def is_in_draft() -> Q:
    """Over a Content: the same as `draft_contents`, for a query that starts from a few lines.

    For a join, PostgreSQL may go through every draft's cartons again for each line, above all
    while its statistics are older than the drafts.
    """
    return has_any(Carton.objects.filter(pk=OuterRef("carton"), shipment__departed_at=None))


def held_by_drafts(line_ids: Collection[int]) -> QuerySet[Content]:
    """What is packed of these lines in the shipments that have not departed."""
    return Content.objects.filter(Among("line", line_ids), is_in_draft())


def in_drafts(line_ids: Collection[int]) -> dict[int, int]:
    """By line id, the eaches in shipments that have not departed."""
    held = held_by_drafts(line_ids)
    return {pk: int(eaches) for pk, eaches in held.values_list("line").annotate(Sum("eaches"))}


def drafts_by_line(line_ids: Collection[int]) -> defaultdict[int, set[str]]:
    """By line id, the ids of the shipments that hold some of it and have not departed."""
    held = held_by_drafts(line_ids)
    found = defaultdict[int, set[str]](set)
    for pk, identifier in held.values_list("line", "carton__shipment__identifier").distinct():
        found[pk].add(identifier)
    return found


def due(orders: Iterable[PurchaseOrder]) -> list[tuple[ToShip, int]]:
    """These POs' lines that have eaches to pack, and how many. A backorder counts from its date."""
    today = timezone.localdate()
    left = [(one, eaches) for one in to_ship.of_orders(orders) if (eaches := one.left_by(today))]
    held = in_drafts([one.line.pk for one, _ in left])
    return [(one, free) for one, eaches in left if (free := eaches - held.get(one.line.pk, 0)) > 0]


def of_lines(lines: Collection[Line]) -> dict[int, int]:
    """By line id, the eaches that can still be packed, backordered ones included.

    It is below 0 if drafts hold too many, as after Amazon has cut the line.
    """
    return _less(lines, in_drafts([line.pk for line in lines]))


def _less(lines: Collection[Line], held: Mapping[int, int]) -> dict[int, int]:
    return {
        one.line.pk: one.left + one.left_backordered - held.get(one.line.pk, 0)
        for one in to_ship.of_lines(lines)
    }


class ReadAhead:
    """Lines and what can be packed of each, read before their POs are locked, as that is slow."""

    def __init__(self, line_ids: Collection[int]) -> None:
        self._ids = line_ids
        self._versions, self._held = self._order_versions(), in_drafts(line_ids)
        self.lines = lines_with_orders(line_ids)
        self.free = _less(self.lines.values(), self._held)

    def is_current(self) -> bool:
        """Whether no PO has changed since, and no draft. Ask with the POs locked."""
        return self._order_versions() == self._versions and in_drafts(self._ids) == self._held

    def _order_versions(self) -> dict[int, datetime]:
        orders = Line.objects.filter(Among("pk", self._ids)).values("order")
        return dict(PurchaseOrder.objects.filter(pk__in=orders).values_list("pk", "updated_at"))
