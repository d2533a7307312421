"""The models of invoices, remittances and deductions."""

from vendor_invoices.models.deductions import Deduction, MatchedOrder, Proof
from vendor_invoices.models.invoices import SUBJECT_KIND, Invoice, InvoiceLine, Stage
from vendor_invoices.models.numbers import Series, UsedNumber
from vendor_invoices.models.remittances import Claim, Payment, PaymentRow, Receivable, RowKind

__all__ = [
    "SUBJECT_KIND",
    "Claim",
    "Deduction",
    "Invoice",
    "InvoiceLine",
    "MatchedOrder",
    "Payment",
    "PaymentRow",
    "Proof",
    "Receivable",
    "RowKind",
    "Series",
    "Stage",
    "UsedNumber",
]
