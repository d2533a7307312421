"""Storing pages of POs, with the same number of queries for a page of any size."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import Count
from django.urls import reverse
from django.utils import timezone

from sellerhub import bulk
from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.db import TRANSIENT_ERRORS, upsert
from sellerhub.errors import describe_bug
from sellerhub.imports import hiding
from sellerhub.lenient_json import Node
from sellerhub.spapi.vendor_shapes import Order, read_order
from sellerhub.subjects import Subject
from sellerhub.text import digest
from sellerhub.ui.words import count
from vendor_orders.models import Line, OddOrder, PurchaseOrder, Revision
from vendor_orders.sync import merge, po_events, takeover

logger = logging.getLogger(__name__)

ODD_KIND = "odd_order"


@dataclass
class Outcomes:
    """How many POs were new, changed, the same, older than ours, or unreadable."""

    new: int = 0
    changed: int = 0
    same: int = 0
    outdated: int = 0
    odd: int = 0

    def add(self, other: "Outcomes") -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)

    def __str__(self) -> str:
        """The sentence that `import_purchase_orders` prints, so its words are fixed."""
        return (
            f"Read {count(sum(vars(self).values()), 'purchase order')}: {self.new:,} new, "
            f"{self.changed:,} changed, {self.same + self.outdated:,} already stored."
        )


def store_page(account: Account, nodes: Sequence[Node], *, read_at: datetime | None) -> Outcomes:
    """Store a page of POs. `read_at` is None for a file.

    An order that cannot be stored is kept as an OddOrder, and the rest are stored all the same.
    """
    tally, orders = Outcomes(), []
    for node in nodes:
        try:
            orders.append(read_order(node))
        except ValueError as error:
            tally.odd += 1
            _keep_aside(account, node.dumps(), "", f"It could not be read: {error}.")
    tally.add(_store_or_split(account, orders, read_at))
    if tally.odd or OddOrder.objects.filter(account=account, dismissed=False).exists():
        refresh_odd_alerts()
    return tally


def _store_or_split(account: Account, orders: list[Order], read_at: datetime | None) -> Outcomes:
    """Store the orders together or, if that fails, one by one to isolate the bad one."""
    try:
        return store(account, orders, read_at=read_at)
    except TRANSIENT_ERRORS:
        raise
    except Exception as error:
        if len(orders) == 1:
            logger.exception("Storing PO %s failed", orders[0].number)
            _keep_aside(account, orders[0].raw, orders[0].number, describe_bug(error))
            return Outcomes(odd=1)
    tally = Outcomes()
    for order in orders:
        tally.add(_store_or_split(account, [order], read_at))
    return tally


def lock(account: Account, numbers: Collection[str]) -> dict[str, PurchaseOrder]:
    """Lock these POs, in order of number so that two callers cannot deadlock."""
    orders = PurchaseOrder.objects.filter(account=account, number__in=numbers).order_by("number")
    return {order.number: order for order in orders.select_for_update()}


def lines_of(orders: Iterable[PurchaseOrder]) -> dict[int, list[Line]]:
    lines = defaultdict(list)
    for line in Line.objects.filter(order__in=list(orders)):
        lines[line.order_id].append(line)
    return lines


@transaction.atomic
def store(
    account: Account, orders: Sequence[Order], *, read_at: datetime | None, is_direct: bool = False
) -> Outcomes:
    """Merge these POs into the stored ones.

    `is_direct` marks a read of a single PO, which is trusted whatever dates it carries.
    """
    numbers = sorted({order.number for order in orders})
    hiding.evict(  # Amazon's own PO goes before a PO export that is being imported
        PurchaseOrder._base_manager.filter(account=account, number__in=numbers),
        Line._base_manager.filter(order__account=account, order__number__in=numbers),
    )
    PurchaseOrder.objects.bulk_create(
        (PurchaseOrder(account=account, number=number) for number in numbers), ignore_conflicts=True
    )
    rows = lock(account, numbers)
    lines, watch = lines_of(rows.values()), po_events.Watch(rows.values())
    tally, now = Outcomes(), timezone.now()
    changed_lines: dict[tuple[int, str], Line] = {}
    revisions = []
    for order in orders:
        row = rows[order.number]
        is_latest = is_direct and read_at and read_at >= (row.read_at or read_at)
        is_new, revision = row.raw is None, row.revision
        if row.is_from_export and order.details and order.details.items:
            lines[row.pk] = takeover.take_over(row, lines[row.pk], order.state, order.details, now)
        elif row.is_from_export or (not is_latest and merge.is_outdated(row, order, read_at)):
            tally.outdated += 1
            continue
        merged = merge.merge(row, lines[row.pk], order, read_at=read_at, now=now)
        changed_lines |= {(row.pk, line.key): line for line in merged.lines}
        revisions += [merged.revision] if merged.revision else []
        is_changed = not is_new and row.revision != revision
        tally.add(Outcomes(new=is_new, changed=is_changed, same=not (is_new or is_changed)))
    upsert(list(rows.values()), unique=["number", "account"], update=merge.ORDER_FIELDS)
    line_rows = list(map(vars, changed_lines.values()))
    bulk.write(Line, line_rows, unique=["order_id", "key"], update=merge.LINE_FIELDS)
    Revision.objects.bulk_create(revisions)
    watch.announce()
    OddOrder.objects.filter(account=account, number__in=numbers).update(dismissed=True)
    return tally


def _keep_aside(account: Account, raw: str, number: str, problem: str) -> None:
    odd = OddOrder(account=account, digest=digest(raw), number=number, raw=raw, problem=problem)
    OddOrder.objects.bulk_create([odd], ignore_conflicts=True)


def refresh_odd_alerts() -> None:
    totals = OddOrder.objects.filter(dismissed=False).values_list("account").annotate(Count("pk"))
    reconcile(
        ODD_KIND,
        (
            Cause(
                Subject(account, "account", str(account)),
                f"{count(total, 'purchase order')} could not be read: look in Vendor Central.",
                reverse("odd-orders"),
            )
            for account, total in totals
        ),
    )
