"""Writing PO exports as Vendor Central does, importing them, and downloading confirmation files."""

import csv
import io
from datetime import timedelta

from django.utils import timezone

from tests.support.commands import export
from tests.support.messages import CASES
from tests.support.workbench import REVIEW, import_file, reviewed

EXPORTS = CASES / "po_exports"
HEADINGS = (EXPORTS / "new_layout_bom.csv").read_text("utf-8-sig").splitlines()[0].split(",")
_SHORT = {
    "status": "Status",
    "title": "Product name",
    "barcode": "External ID",
    "model": "Model number",
    "availability": "Availability",
    "accepted": "Accepted quantity",
    "asn": "ASN quantity",
    "received": "Received quantity",
    "size": "Case size",
    "cost": "Cost",
    "total": "Total requested cost",
    "ordered": "Order date",
    "start": "Window start",
    "end": "Window end",
}


def day(days):
    return f"{timezone.now() + timedelta(days=days):%d-%b-%Y}"


def row(po="PO1", product=1, amount=10, **values):
    """One unconfirmed line. Its product and cost are those of `purchase_orders.line(product)`."""
    cells = dict.fromkeys(HEADINGS, "") | {
        "PO": po,
        "Vendor code": "ACME1",
        "ASIN": f"B0TEST{product:04}",
        "Requested quantity": amount,
        "Ship-to location": "XAA1",
        "Currency": "USD",
    }
    usual = {"status": "Unconfirmed", "availability": "AC - Accepted: In stock", "cost": "4.50"}
    usual |= {"accepted": 0, "asn": 0, "received": 0, "size": 1}
    usual |= {"ordered": day(0), "start": day(3), "end": day(10)}
    return cells | {_SHORT.get(name, name): value for name, value in (usual | values).items()}


def confirmed(po="PO1", product=1, amount=10, **values):
    return row(po, product, amount, **{"status": "Confirmed", "accepted": amount, **values})


def as_csv(*rows, without=()):
    out = io.StringIO()
    kept = [heading for heading in rows[0] if heading not in without]
    writer = csv.DictWriter(out, kept, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()


def take_in(content, *options, account="files", name="export.csv"):
    arguments = (f"--account={account}", *options)
    return import_file(content, *arguments, command="import_purchase_orders", name=name)


def load(*rows, account="files"):
    return take_in(as_csv(*rows), account=account)


def lines(*keys):
    """These keys of every exported line, in the order of their POs."""
    found = sorted(export("po-lines"), key=lambda line: line["po_number"])
    return [tuple(line[key] for key in keys) for line in found]


def download(client, url=REVIEW):
    return client.post(url, {**reviewed(client, url), "download": "yes"})


def rows_of(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
