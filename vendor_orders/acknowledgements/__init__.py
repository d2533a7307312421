"""Acknowledging a PO: drafts, Amazon's rules, sending, and reading the result back."""
