"""Printing 5,000 labels, beside ReportLab drawing their SSCC barcodes and nothing else."""

import io
from collections import defaultdict
from collections.abc import Callable

from benchmarks import vendor_week as week
from benchmarks.measuring import row, seconds_and_memory, table
from benchmarks.sites import Site
from vendor_orders.models import Address, Line, VendorCode
from vendor_shipments.models import Carton, Shipment
from vendor_shipments.packing import storing, unpacked
from vendor_shipments.packing.layout import Layout, PackedCarton, PackedItem
from vendor_shipments.papers import addressed, printing

PLENTY = 10**6


def run(site: Site) -> None:
    _pack_a_monday(site)
    table(f"{Carton.objects.count():,} cartons", "Time", "Times the baseline", "Peak memory")
    baseline = 0.0
    for name, what in (
        ("Baseline: ReportLab's SSCC barcodes alone", "baseline"),
        ("Labels as PDF", "pdf"),
        ("Labels as ZPL", "zpl"),
        ("Packing slips", "packing_slip"),
    ):
        took, peak = site.call(measure, what)
        baseline = baseline or took
        row(name, f"{took:.1f} s", f"{took / baseline:.1f}", f"{peak / 1e6:,.0f} MB")


def _pack_a_monday(site: Site) -> None:
    """Put each line in one carton, so that no two labels have the same contents."""
    account, orders = week.add_account(), week.monday(site.scaled(week.ORDERS))
    stock = (f"SKU-{n},Product number {n},{week.asin(n)},{PLENTY}" for n in range(week.PRODUCTS))
    week.store_confirmed(orders, "\n".join(["SKU,Title,ASIN,Available", *stock]))
    lines = unpacked.lines_with_orders(list(Line.objects.values_list("pk", flat=True)))
    by_ship_to = defaultdict(list)
    for pk, eaches in unpacked.of_lines(lines.values()).items():
        by_ship_to[lines[pk].order.ship_to].append(PackedCarton((PackedItem(pk, eaches),)))
    code = next(iter(lines.values())).order.vendor_code
    VendorCode.objects.create(account=account, code=code, gs1_prefix="0614141", ship_from="OURS")
    place = {"name": "A warehouse", "line1": "1 Mill Street", "city": "Reno", "country": "US"}
    Address.objects.bulk_create(
        Address(account=account, party_id=party, **place) for party in ("OURS", *by_ship_to)
    )
    layouts = (Layout(tuple(cartons)) for cartons in by_ship_to.values())
    storing.save([storing.Packed(Shipment(account=account), one) for one in layouts], user=None)


def measure(what: str) -> tuple[float, int]:
    """Runs in a new process, so the time includes loading ReportLab and reading the cartons."""
    return seconds_and_memory(_barcodes_alone if what == "baseline" else _printing(what))


def _printing(what: str) -> Callable[[], None]:
    def work() -> None:
        shipments = addressed.of_all(list(Shipment.objects.all()))
        if what in printing.PAPERS:
            printing.write_papers(io.BytesIO(), shipments, kind=what)
        else:
            printing.write_labels(io.BytesIO(), shipments, file_format=what)

    return work


def _barcodes_alone() -> None:
    from reportlab.graphics.barcode.code128 import Code128

    from sellerhub.pdf.documents import Canvas  # with the same settings as the labels

    canvas = Canvas(io.BytesIO(), pagesize=(288, 432))
    for sscc in Carton.objects.values_list("sscc", flat=True):
        Code128(f"\xf100{sscc}", barWidth=1.42, barHeight=91).drawOn(canvas, 15, 30)
        canvas.showPage()
    canvas.save()
