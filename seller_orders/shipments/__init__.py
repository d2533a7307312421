"""Confirming shipments at Amazon, by form or from a tracking file."""
