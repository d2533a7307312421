"""An invoice as a PDF. Importing this loads ReportLab, so import it only where it is used."""

from datetime import date
from typing import IO

from reportlab.platypus import Flowable

from sellerhub.bulk import batches
from sellerhub.pdf import documents
from sellerhub.pdf.blocks import Boxes, Lines, Text, Title
from sellerhub.pdf.documents import Paper
from sellerhub.pdf.tables import Column, Table
from sellerhub.ui import words
from vendor_invoices.invoices import content as contents
from vendor_invoices.invoices.totals import Item
from vendor_invoices.models import Invoice, Stage

_GOODS = [
    *[Column("PO", 5.5), Column("ASIN and item id", 8.5), Column("Product", 12)],
    Column("Units", 7, is_number=True),
]
_PRICES = [
    Column(name, share, True) for name, share in (("Cost", 5), ("Tax", 3.5), ("Amount", 6.5))
]


def write(file: IO[bytes], invoice: Invoice) -> None:
    country = invoice.parties.get("remit_to", {}).get("country", "")
    documents.write(file, [paper(invoice)], title=f"Invoice {invoice}", country=country)


def paper(invoice: Invoice) -> Paper:
    return Paper(f"Invoice {invoice}", flowables(invoice))


def flowables(invoice: Invoice) -> list[Flowable]:
    """The invoice as it was submitted. Of one made elsewhere, only the units are known."""
    content, shipment = contents.of(invoice), invoice.shipment
    if invoice.stage == Stage.ELSEWHERE:
        note = f"Shipment {shipment} was invoiced outside SellerHub, under this number."
        return [
            Title("Invoice", invoice.number),
            Text(note),
            Table(_GOODS, map(_goods, content.items)),
        ]
    blocks = list(content.address_blocks().items())
    status = "Copy of the invoice sent to Amazon."
    if not invoice.is_billed:
        status = f"Not payable: {invoice.state_label}."
    sums = [(label, f"{amount:,f}") for label, amount in content.sums]
    lines = [
        [*_goods(item), [cost, f"per {item.cost_is_per}"], rate, net]
        for item, cost, rate, net in content.priced_items()
    ]
    return [
        Title("Invoice", invoice.number),
        Text(status),
        *(Boxes(dict(pair)) for pair in batches(blocks, 2)),
        Boxes(
            {
                "Invoice date": _day(invoice.issued_on),
                "Due": _day(invoice.due_on),
                "Payment terms": content.terms_in_words,
                "Vendor code": shipment.vendor_code,
            }
        ),
        Boxes(
            {
                "Shipment": shipment.identifier,
                "Ship date": _day(shipment.left_at and shipment.left_at.date()),
                "Bill of lading": shipment.bill_of_lading,
                "Currency": content.currency,
            }
        ),
        Text("Goods", is_heading=True),
        Table(_GOODS + _PRICES, lines),
        Text("Total", is_heading=True),
        Table(
            [Column("For", 3), Column("Amount", 1, is_number=True)],
            sums,
            total=("Total", content.total_in_words),
        ),
    ]


def _day(day: date | None) -> str:
    return words.day(day, year=True) if day else ""


def _goods(item: Item) -> list[Lines]:
    quantity = [f"{item.eaches:,}", *item.quantity_notes]
    return [item.po_number, [item.asin, item.vendor_product_id], item.title, quantity]
