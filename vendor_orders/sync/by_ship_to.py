"""Re-reading a shipment's POs in two calls, in place of two for each PO.

Amazon lists statuses by ship-to, and a status repeats all that a notice or invoice states of its
PO: the parties, and each line's product, quantity and cost. It lacks the window and the freight
terms, so the POs that Amazon lists as changed are read first.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.jobs.leases import Run
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, vendor
from sellerhub.spapi.vendor_shapes import ItemStatus, OrderStatus, read_order, read_status
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.sync import statuses, store, sweeps

FEWEST = 3  # with fewer POs, reading each singly is as quick
_MARGIN = timedelta(seconds=1)
_LINE_FIELDS = (
    *("key", "asin", "vendor_product_id"),
    *("amount", "unit", "unit_size"),
    *("cost", "currency", "weight_unit"),
)


def reread(run: Run, orders: QuerySet[PurchaseOrder], ship_to: str) -> list[PurchaseOrder]:
    """Bring these POs up to date. Returns those that the caller must still read singly.

    A PO counts as read only if Amazon has just listed its status, and that agrees with our copy.
    """
    stored = list(orders.order_by("number"))
    try:
        found = _list(run, stored, ship_to)
    except errors.SpApiError as error:
        if errors.stops_every_call(error):
            raise
        found = set()
    return [order for order in stored if order.number not in found]


def _list(run: Run, orders: Sequence[PurchaseOrder], ship_to: str) -> set[str]:
    now, longest = timezone.now(), vendor.LONGEST_RANGE - 2 * _MARGIN
    dates = {
        order.number: (order.ordered_at, order.read_at - sweeps.OVERLAP)
        for order in orders
        if order.ordered_at and order.read_at and not order.is_from_export
        if now - longest < order.read_at - sweeps.OVERLAP < now
    }
    latest = max((placed for placed, _ in dates.values()), default=now)
    dates = {number: pair for number, pair in dates.items() if latest - pair[0] < longest}
    if len(dates) < FEWEST:
        return set()
    earliest, changed_since = map(min, zip(*dates.values(), strict=True))
    most_pages = len(dates) // 2

    pages = vendor.list_orders(run.client, "changed", changed_since, now)
    if (changed := _wanted(run, pages, dates, most_pages)) is None:
        return set()
    if changed:
        store.store(run.account, list(map(read_order, changed)), read_at=now)

    read_at, span = timezone.now(), (earliest - _MARGIN, min(latest + _MARGIN, now))
    pages = vendor.list_status(run.client, "created", *span, ship_to=ship_to)
    listed = map(read_status, _wanted(run, pages, dates, most_pages) or [])
    agreeing = _agreeing(run, {status.number: status for status in listed})
    statuses.store_statuses(run.account, agreeing, read_at=read_at)
    return {status.number for status in agreeing}


def _wanted(
    run: Run, pages: Iterator[list[Node]], numbers: Container[str], most_pages: int
) -> list[Node] | None:
    """These POs' entries in a listing, or None if it is too long to be worth reading to its end."""
    found = []
    for count, page in enumerate(pages):
        if count == most_pages:
            return None
        run.update()
        found += [node for node in page if node["purchaseOrderNumber"].key() in numbers]
    return found


def _agreeing(run: Run, listed: Mapping[str, OrderStatus]) -> list[OrderStatus]:
    """The statuses that state nothing other than the stored POs do."""
    orders = PurchaseOrder.objects.filter(account=run.account, number__in=listed)
    lines = Line.objects.filter(order__in=orders).order_by()
    stored = defaultdict(set)
    for order_id, *terms in lines.values_list("order", *_LINE_FIELDS):
        stored[order_id].add(tuple(terms))
    return [
        status
        for order in orders.defer("raw")
        for status in [listed[order.number]]
        if (status.vendor_code, status.ship_to) == (order.vendor_code, order.ship_to)
        if status.closed == order.is_closed and set(map(_terms, status.items)) == stored[order.pk]
    ]


def _terms(item: ItemStatus) -> tuple[object, ...]:
    """Its values for `_LINE_FIELDS`."""
    ordered, cost = item.ordered, item.cost
    return (
        *(item.key, item.asin, item.vendor_product_id),
        *(ordered.amount, ordered.unit, ordered.unit_size),
        *(cost.amount, cost.currency, cost.weight_unit),
    )
