"""Queries over shipments: drafts, search, and the POs that Today asks to have packed."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils import timezone

from sellerhub.bulk import Among
from sellerhub.ui import searching
from sellerhub.ui.filters import matching
from vendor_orders.models import Departure, PurchaseOrder
from vendor_shipments.models import Carton, Content, Pallet, Shipment
from vendor_shipments.packing.unpacked import is_in_draft
from vendor_shipments.planning import proposals
from vendor_shipments.ssccs import numbers

CLOSING_WITHIN = timedelta(days=3)
_IDS = ("identifier", "bill_of_lading", "arn", "pro")


def shipments() -> QuerySet[Shipment]:
    rows = Shipment.objects.select_related("account", "notice")
    return rows.defer("notice__payload", "notice__baseline")


def drafts() -> QuerySet[Shipment]:
    """The shipments that have not left, the oldest first."""
    return shipments().filter(departed_at=None).order_by("created_at", "pk")


def with_windows(rows: Sequence[Shipment]) -> list[tuple[Shipment, datetime | None]]:
    """Each shipment with the end of its POs' soonest window, the soonest first."""
    orders = PurchaseOrder.objects.filter(
        Among("number", {n for one in rows for n in one.po_numbers})
    )
    ends = {
        (account, number): end
        for account, number, end in orders.values_list("account", "number", "window_end")
    }
    found = [
        (
            one,
            min(
                filter(None, (ends.get((one.account_id, n)) for n in one.po_numbers)), default=None
            ),
        )
        for one in rows
    ]
    return sorted(found, key=lambda pair: (pair[1] is None, pair[1]))


def closing_unpacked(within: timedelta = CLOSING_WITHIN) -> QuerySet[PurchaseOrder]:
    """The POs that close soon and seem to have units to pack. It is quick, but not exact."""
    departed = Departure.objects.filter(line__order=OuterRef("pk"))
    packed = Content.objects.filter(is_in_draft(), line__order=OuterRef("pk"))
    sums = [
        Coalesce(Subquery(rows.values("line__order").annotate(n=Sum("eaches")).values("n")), 0)
        for rows in (departed, packed)
    ]
    now = timezone.now()
    orders = proposals.open_orders().filter(
        leaves_by__gte=now, window_end__range=(now, now + within), account__active=True
    )
    return orders.filter(confirmed_eaches__gt=sums[0] + sums[1]).order_by("window_end", "pk")


def with_exact_id(text: str) -> Q:
    """The shipments that have this whole id, bill of lading, ARN, PRO number or SSCC."""
    named = Shipment.objects.filter(searching.exactly(text, *_IDS))
    ids = set(named.values_list("pk", flat=True))
    if numbers.is_valid(code := numbers.normalised(text)):
        for model in (Carton, Pallet):
            # The second condition lets SQLite use the index, which leaves out empty SSCCs.
            rows = model._default_manager.filter(~Q(sscc=""), sscc=code)
            ids.update(rows.values_list("shipment", flat=True))
    return Q(pk__in=ids)


def search(rows: QuerySet[Shipment], text: str) -> QuerySet[Shipment]:
    """Find shipments by a whole id, PO or ship-to, or else by part of an id among the latest."""
    orders = PurchaseOrder.objects.filter(searching.exactly(text, "number"))
    by_order = Q(pk__in=_of_orders(list(orders.values_list("pk", flat=True))))
    found = rows.filter(with_exact_id(text) | by_order | searching.exactly(text, "ship_to"))
    return found if searching.has_any(found) else with_part_of_id(rows, text)


def with_part_of_id(rows: QuerySet[Shipment], text: str) -> QuerySet[Shipment]:
    return searching.latest(rows).filter(matching(text, *_IDS))


def _of_orders(order_ids: Sequence[int]) -> set[int]:
    packed = Content.objects.filter(line__order__in=order_ids)
    marked = Departure.objects.filter(line__order__in=order_ids, mark__shipment__isnull=False)
    return {
        *packed.values_list("carton__shipment", flat=True).distinct(),
        *marked.values_list("mark__shipment", flat=True).distinct(),
    }
