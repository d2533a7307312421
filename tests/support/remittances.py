"""Payments from tuples, stored directly or written as Vendor Central's file."""

import csv
import io
from datetime import date
from decimal import Decimal

from vendor_invoices.remittances import storing
from vendor_invoices.remittances.advice import Advice, Item

DAY = date(2026, 3, 18)


def advice(number, *rows, on=DAY, currency="USD", void=False):
    """Each row is an Item, or a reference and an amount, then perhaps a date and a description."""
    items = [
        row if isinstance(row, Item) else Item(row[0], Decimal(row[1]), *row[2:]) for row in rows
    ]
    return Advice(number, on, currency, sum(item.amount for item in items), items, void)


def pay(account, number, *rows, **details):
    return storing.apply(account, [advice(number, *rows, **details)], name="test.csv", user=None)


def as_csv(totals, rows, separator=","):
    """Totals are (number, date, currency, amount), and rows (number, reference, amount)."""
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(
        [
            ["Payments"],
            ["Payment Number", "Payment Date", "Invoice Currency", "Amount in Invoice Currency"],
            *totals,
            [],
            ["Invoices"],
            ["Payment Number", "Invoice Number", "Amount Paid"],
            *rows,
        ]
    )
    return out.getvalue()
