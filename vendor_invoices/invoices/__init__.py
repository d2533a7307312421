"""Proposing, checking and sending invoices."""
