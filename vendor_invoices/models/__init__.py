"""The models of invoices, remittances and deductions."""

from vendor_invoices.models.invoices import SUBJECT_KIND, Invoice, InvoiceLine, Stage
from vendor_invoices.models.numbers import Series, UsedNumber
from vendor_invoices.models.remittances import Claim, Payment, PaymentRow, Receivable, RowKind

__all__ = [
    "SUBJECT_KIND",
    "Claim",
    "Invoice",
    "InvoiceLine",
    "Payment",
    "PaymentRow",
    "Receivable",
    "RowKind",
    "Series",
    "Stage",
    "UsedNumber",
]
