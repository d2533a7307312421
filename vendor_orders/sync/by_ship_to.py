"""Re-reading a shipment's POs in two calls, in place of two for each PO.

Amazon lists statuses by ship-to, and a status repeats most of its PO: the parties, and each line's
product, quantity and cost. It lacks the window, the freight terms and the import details, so the
POs that Amazon lists as changed are read first.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import TypeVar

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.bulk import batches_by_weight, in_turns
from sellerhub.jobs.leases import Run
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, vendor
from sellerhub.spapi.vendor_shapes import ItemStatus, Order, OrderStatus, read_order, read_status
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.sync import statuses, store, sweeps

Entry = TypeVar("Entry", Order, OrderStatus)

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
    """Read what the two listings say of these POs. Returns the numbers of those now up to date."""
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
    if not (numbers := _read_changes(run, set(dates), changed_since, now)):
        return set()
    span = earliest - _MARGIN, min(latest + _MARGIN, now)
    return _read_statuses(run, numbers, span, ship_to)


def _read_changes(run: Run, numbers: set[str], since: datetime, now: datetime) -> set[str]:
    """Store those of the POs that have changed. Returns the POs that need only their status."""
    pages = vendor.list_orders(run.client, "changed", since, now)
    if (listed := _wanted(run, pages, numbers)) is None:
        return set()
    changed = list(map(read_order, listed))
    # Storing an entry without lines would count as a read, although it hides what changed.
    for part in _in_parts(filter(_line_count, changed)):
        store.store(run.account, part, read_at=now)
    return numbers - {order.number for order in changed if not _line_count(order)}


def _read_statuses(
    run: Run, numbers: set[str], span: tuple[datetime, datetime], ship_to: str
) -> set[str]:
    """Store the statuses that agree with our copies of their POs, and return their numbers."""
    read_at, found = timezone.now(), set[str]()
    pages = vendor.list_status(run.client, "created", *span, ship_to=ship_to)
    listed = map(read_status, _wanted(run, pages, numbers) or [])
    for part in _in_parts(listed):
        agreeing = _agreeing(run, part)
        statuses.store_statuses(run.account, agreeing, read_at=read_at)
        found |= {status.number for status in agreeing}
    return found


def _in_parts(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    return in_turns(batches_by_weight(entries, sweeps.LINES_AT_ONCE, _line_count))


def _line_count(entry: Order | OrderStatus) -> int:
    with_lines = entry.details if isinstance(entry, Order) else entry
    return len(with_lines.items) if with_lines else 0


def _wanted(run: Run, pages: Iterator[list[Node]], numbers: set[str]) -> list[Node] | None:
    """These POs' entries in a listing, or None if it is too long to be worth reading to its end."""
    found = []
    for count, page in enumerate(pages):
        if count == len(numbers) // 2:
            return None
        run.update()
        found += [node for node in page if node["purchaseOrderNumber"].key() in numbers]
    return found


def _agreeing(run: Run, found: Sequence[OrderStatus]) -> list[OrderStatus]:
    """The statuses that say the same as the stored POs."""
    listed = {status.number: status for status in found}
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
