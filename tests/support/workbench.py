"""Stock, and the workbench as a person uses it."""

import io
import re
import tempfile
from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from tests.support.commands import export, run
from tests.support.pages import fields_of
from tests.support.purchase_orders import stored
from vendor_orders.models import Product

REVIEW, AMENDMENTS = "/workbench/review/", "/workbench/amendments/"


def import_file(content, *options, command="import_stock", name="stock.csv"):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, name)
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return run(command, file, *options)


def stock(*options, restock="", **units):
    """`stock(A=10, B=5)`: the first SKU is the ASIN of `line(1)`, the next that of `line(2)`."""
    rows = (
        f"{sku},B0TEST{number:04},{'' if amount is None else amount},{restock}\n"
        for number, (sku, amount) in enumerate(units.items(), 1)
    )
    return import_file("SKU,ASIN,Available,Restock date\n" + "".join(rows), *options)


def terms(text):
    return import_file(text, command="import_products")


def column(key):
    return {row["sku"]: row[key] for row in export("stock")}


def workbook(**sheets):
    book, out = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def upload(client, url, content, name="stock.csv"):
    data = content if isinstance(content, bytes) else content.encode()
    return client.post(url, {"file": SimpleUploadedFile(name, data)}, follow=True)


def answers():
    """Accepted, backordered and rejected eaches, by PO and line."""
    parts = ("accepted_eaches", "backordered_eaches", "rejected_eaches")
    return {
        (row["po_number"], int(row["line"])): tuple(row[part] for part in parts)
        for row in export("po-lines")
        if row["answer_state"]
    }


def reviewed(client, url=REVIEW):
    """What Send would post from the review page."""
    page = client.get(url)
    tokens = re.findall(r'name="orders" value="([^"]+)"', page.text)
    return {"orders": tokens, "after": fields_of(page).get("after", "")}


def send_all(client, url=REVIEW):
    return client.post(url, reviewed(client, url), follow=True)


class Opened:
    """One product's lines, as one browser tab holds them."""

    def __init__(self, client, sku):
        self.client = client
        self.url = f"/workbench/lines/?row=p{Product.objects.get(sku=sku).pk}"
        self.page = client.get(self.url)
        self.fields = fields_of(self.page)

    def type(self, number, key=1, **values):
        pk = stored(number).lines.get(key=str(key)).pk
        self.fields |= {f"{name}-{pk}": str(value) for name, value in values.items()}
        return self

    def press(self, action=""):
        self.page = self.client.post(self.url, {**self.fields, "action": action}, follow=True)
        self.fields = fields_of(self.page)
        return self.page
