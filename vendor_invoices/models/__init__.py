"""The models of invoices, remittances and deductions."""

from vendor_invoices.models.invoices import SUBJECT_KIND, Invoice, InvoiceLine, Stage
from vendor_invoices.models.numbers import Series, UsedNumber

__all__ = [
    "SUBJECT_KIND",
    "Invoice",
    "InvoiceLine",
    "Series",
    "Stage",
    "UsedNumber",
]
