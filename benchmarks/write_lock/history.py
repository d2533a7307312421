"""Matching, backing up and pruning a long history."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks import deductions, seller_history, vendor_history
from benchmarks.sites import Site
from benchmarks.write_lock.case import Case
from seller_orders.models import Order
from sellerhub.upkeep import pruning, retention_rules
from sellerhub.upkeep.backups import saving
from vendor_invoices.deductions import refreshing
from vendor_orders.models import Line, PurchaseOrder

# Each step takes a fixed number of rows, so a longer history would only take longer.
LINES, ORDERS = 100_000, 20_000


def cases(site: Site) -> Iterator[Case]:
    seller_history.fill(site.scaled(ORDERS))
    vendor_history.fill(site.scaled(LINES))
    deductions.spoil_receipts()
    yield Case(
        f"The first deductions match, of {Line.objects.count():,} lines", refreshing.catch_up
    )
    yield Case("A backup", lambda: saving.save(site.folder / "backup"))
    orders, pos = Order.objects.count(), PurchaseOrder.objects.count()
    yield Case(f"Retention, with no days left for {orders:,} orders and {pos:,} POs", _prune)
    assert Order.objects.count() < orders
    assert PurchaseOrder.objects.count() < pos


def _prune() -> None:
    for period in retention_rules.periods():
        if period.name != "scans":  # by which the bystanders know that they were served
            pruning.prune(replace(period, days=0))
