"""Django finds the admin classes here."""

from vendor_invoices import invoice_admin

__all__ = ["invoice_admin"]
