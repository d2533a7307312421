"""Recording what has left. Call these in a transaction, after `lock`.

A *source* names what reported a departure, such as "shipment:7". It has one departure a line.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub import bulk
from sellerhub.bulk import Among
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.models.departures import Departure
from vendor_orders.quantities.shipped import DepartureRow, Shipped, departures_by_line


class Departed(NamedTuple):
    """All that one source has shipped."""

    source: str
    eaches: Mapping[int, int]  # by line id
    at: datetime
    mark_id: int | None = None
    is_news: bool = True  # False if Amazon's figures may include these units already


def lock(order_ids: Collection[int]) -> list[PurchaseOrder]:
    """Lock these POs, and so their lines, answers and departures. Returns them as they are now.

    Syncing and acknowledging lock POs in the same order, so that none of them can deadlock.
    """
    orders = PurchaseOrder.objects.filter(Among("id", order_ids)).order_by("account_id", "number")
    return list(orders.defer("raw").select_related("account").select_for_update(of=["self"]))


def record(*departed: Departed) -> None:
    """Set each source's departures to these, in a few queries for any number of sources.

    A second call for a source replaces the first: it lowers, raises or drops lines.
    """
    stored = Departure.objects.filter(Among("source", [one.source for one in departed]))
    line_ids = {pk for one in departed for pk in one.eaches}
    before, touched = departures_by_line(line_ids), set(stored.values_list("line", flat=True))
    figures = Line.objects.filter(Among("id", line_ids)).order_by()
    at_amazon = {
        pk: max(exported or 0, received or 0)
        for pk, exported, received in figures.values_list("pk", "asn_eaches", "received_eaches")
    }
    rows = [
        {
            "line_id": pk,
            "source": one.source,
            "mark_id": one.mark_id,
            "eaches": eaches,
            "at": one.at,
            "earlier_eaches": _earlier_eaches(one, before[pk], at_amazon[pk]),
        }
        for one in departed
        for pk, eaches in one.eaches.items()
        if eaches
    ]
    stored.delete()
    bulk.write(Departure, rows)
    orders = _touch(line_ids | touched)
    if latest := max((one.at for one in departed if one.eaches), default=None):
        orders.filter(leaves_by__lt=latest).update(leaves_by=latest)


def eaches_of(source: str) -> dict[int, int]:
    """By line id, the eaches that this source has shipped."""
    return dict(Departure.objects.filter(source=source).values_list("line", "eaches"))


def take_back(*sources: str) -> None:
    """Remove these sources' departures, because the goods did not leave after all."""
    record(*(Departed(source, {}, timezone.now()) for source in sources))


def _earlier_eaches(new: Departed, before: Sequence[DepartureRow], at_amazon: int) -> int:
    """The units of a line that were shipped without SellerHub, before this departure.

    A shipment holds only units that were left to ship, so it comes on top of Amazon's figures.
    """
    if same := next((one for one in before if one.source == new.source), None):
        return same.earlier_eaches
    return max(at_amazon - Shipped(before).eaches, 0) if new.is_news else 0


def _touch(line_ids: Collection[int]) -> QuerySet[PurchaseOrder]:
    """Note that these lines' POs have changed, for their pages and for `--since`."""
    lines = Line.objects.filter(Among("id", line_ids)).order_by()
    orders = PurchaseOrder.objects.filter(Among("id", set(lines.values_list("order", flat=True))))
    orders.update(updated_at=timezone.now())
    return orders
