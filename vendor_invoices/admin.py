"""Django finds the admin classes here."""

from vendor_invoices import invoice_admin
from vendor_invoices.remittances import admin as remittance_admin

__all__ = ["invoice_admin", "remittance_admin"]
