"""The first stock import after POs, which matches every open line to a product for the first time.

The baseline is the same file in a pool that has no POs.
"""

import time

from benchmarks import vendor_week as week
from benchmarks.measuring import row, table
from benchmarks.sites import Site
from sellerhub.bulk import batches
from simulator.purchase_orders import Line, PurchaseOrder

SIZES, LINES_PER_ORDER = (2_000, 4_000, 8_000), 20


def run(site: Site) -> None:
    table("SKUs, each on a PO", "CPU", "For 1,000 SKUs", "Baseline: with no POs")
    for size in map(site.scaled, SIZES):
        with site.another() as fresh:
            taken, baseline = fresh.call(measure, size)
        row(f"{size:,}", f"{taken:.2f} s", f"{1000 * taken / size:.3f} s", f"{baseline:.2f} s")


def measure(size: int) -> tuple[float, float]:
    week.add_account()
    rows = (f"SKU-{n},B0{n:08},50" for n in range(size))
    stock = "\n".join(["SKU,ASIN,Available", *rows])
    week.load("import_stock", "SKU,Available\nA,1", "--pool=warm-up")
    baseline = _cpu_seconds(stock, "--pool=baseline")
    lines = (Line(f"B0{n:08}", f"{4 * 10**12 + n}", 5, "4.50") for n in range(size))
    week.store(
        [
            PurchaseOrder(f"PO{number:06}", week.VENDOR, batch)
            for number, batch in enumerate(batches(lines, LINES_PER_ORDER))
        ]
    )
    return _cpu_seconds(stock), baseline


def _cpu_seconds(stock: str, *options: str) -> float:
    start = time.process_time()
    week.load("import_stock", stock, *options)
    return time.process_time() - start
