"""Invoices, remittances, and what Amazon deducts."""
