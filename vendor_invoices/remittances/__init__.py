"""Importing Amazon's remittances, and what they say about invoices."""
