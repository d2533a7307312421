"""Django finds the admin classes here."""

from vendor_invoices.deductions import admin as deduction_admin
from vendor_invoices.invoices import admin as invoice_admin
from vendor_invoices.remittances import admin as remittance_admin

__all__ = ["deduction_admin", "invoice_admin", "remittance_admin"]
