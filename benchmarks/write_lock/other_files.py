"""PO exports, packing lists, remittances, addresses and aliases, each of the most rows allowed."""

import os
import random
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from django.utils import timezone

from benchmarks import vendor_week as week
from benchmarks.sites import Site
from benchmarks.write_lock.case import Case
from seller_orders import file_columns
from sellerhub.runtime import demo
from sellerhub.sheets.cells import MOST_ROWS
from sellerhub.staff.models import User
from sellerhub.webhooks.models import Webhook
from vendor_invoices.models import Payment
from vendor_invoices.remittances import storing
from vendor_invoices.remittances.columns import REMITTANCE
from vendor_orders.models import VendorCode
from vendor_orders.sync import po_events
from vendor_orders.terms import address_file
from vendor_shipments.packing.layout import MOST_CARTONS
from vendor_shipments.packing_lists import columns, parse

LINES_PER_ORDER, PRODUCTS = 20, 20_000
ROWS_PER_CARTON = columns.MOST_ROWS // MOST_CARTONS
_EXPORT = "PO,Vendor code,Ship-to location,ASIN,Model number,Requested quantity,Cost,Order date"
_TOTALS = "Payment Number,Payment Date,Invoice Currency,Amount in Invoice Currency"
_PAID = "Payment Number,Invoice Number,Amount Paid"

Line = tuple[str, int]  # a PO's number and a product's


def cases(site: Site) -> Iterator[Case]:
    account = week.add_account()
    VendorCode.objects.create(account=account, code="ACME1", gs1_prefix="0614141")
    topics = [po_events.CREATED, po_events.CHANGED, po_events.ACKNOWLEDGED]
    Webhook.objects.create(name="ERP", url=os.environ[demo.SIMULATOR_URL], topics=topics)
    stock = ((f"SKU-{n}", 10**6) for n in range(PRODUCTS))
    week.load("import_stock", _csv("SKU,Available", stock))
    pick = random.Random(1)
    lines = [
        (f"{order * 7919 % 10**7:07}X", product)
        for order in range(site.scaled(MOST_ROWS // LINES_PER_ORDER))
        for product in pick.sample(range(PRODUCTS), LINES_PER_ORDER)
    ]
    yield from _po_exports(lines)
    yield from _packing_lists(lines[: site.scaled(columns.MOST_ROWS)])
    yield from _remittances(site.scaled(REMITTANCE.most_rows))
    size = site.scaled(address_file.MOST_ROWS)
    places = ((f"FC{n}", "Amazon", f"{n} Main St", "Reno", "NV", 89502, "US") for n in range(size))
    text = _csv("Party id,Name,Address 1,City,Region,Postal code,Country", places)
    yield _case(f"{size:,} addresses", "import_addresses", text)
    size = site.scaled(file_columns.MOST_ROWS)
    codes = (
        (f"111-{n:07}-1234567", f"A{n}", f"1Z{n:016}", f"W{n}", f"P{n}", f"T{n}")
        for n in range(size)
    )
    text = _csv("Order id,Alias,Tracking number,Warehouse number,Parcel number,Pick ticket", codes)
    yield Case(f"{size:,} rows of five aliases", partial(week.load, "import_aliases", text))


def _csv(headings: str, rows: Iterable[Sequence[object]]) -> str:
    return "\n".join([headings, *(",".join(map(str, row)) for row in rows)])


def _case(label: str, command: str, text: str) -> Case:
    return Case(label, partial(week.load, command, text, f"--account={week.VENDOR}"))


def _asin(product: int) -> str:
    return f"B0{product * 104_729 % 10**8:08}"


def _po_exports(lines: Sequence[Line]) -> Iterator[Case]:
    today = timezone.localdate()
    rows = [(po, "ACME1", "FC1", _asin(n), f"SKU-{n}", 60, "4.50", today) for po, n in lines]
    for label, state in (
        (f"A PO export of {len(rows):,} new lines, with a webhook", ("Unconfirmed", 0)),
        ("The next export, with every line confirmed", ("Confirmed", 60)),
    ):
        text = _csv(f"{_EXPORT},Status,Accepted quantity", (row + state for row in rows))
        yield _case(label, "import_purchase_orders", text)


def _packing_lists(lines: Sequence[Line]) -> Iterator[Case]:
    size = len(lines)
    most = max(2, size * parse.MOST_SHIPMENTS // columns.MOST_ROWS)
    for name, label, shipments, named in (
        ("A", f"in {most:,} shipments", most, lines),
        ("B", f"in one shipment of {size // 50:,} PO lines", 1, [*lines[: size // 50]] * 50),
        ("C", f"in one shipment of {size:,} PO lines", 1, lines),
    ):
        rows = (
            (f"{name}-{at * shipments // size}", po, _asin(n), 1, at // ROWS_PER_CARTON)
            for at, (po, n) in enumerate(named)
        )
        text = _csv("Shipment,PO,ASIN,Quantity,Carton", rows)
        yield _case(f"A packing list of {size:,} rows, {label}", "import_shipments", text)


def _remittances(size: int) -> Iterator[Case]:
    numbers = [f"INV-{n * 7919 % 10**7}" for n in range(size)]
    for payment, label, ending, amount in (
        (1, f"A remittance of {size:,} invoices", "", 100),
        (2, "One with a claim on each of them", "SC", -10),
        (3, "One that reverses each claim", "SCR", 10),
    ):
        total = (payment, "2026-03-18", "USD", amount * size)
        rows = ((payment, one + ending, amount) for one in numbers)
        text = f"{_csv(_TOTALS, [total])}\n\n{_csv(_PAID, rows)}"
        yield _case(label, "import_remittance", text)
    user = User.objects.create_user("clerk")
    yield Case(
        "Removing that payment", partial(storing.remove, Payment.objects.get(number="3"), user=user)
    )
