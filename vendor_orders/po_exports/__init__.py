"""Vendor Central's PO export: reading it, storing it, and the confirmation file made from it."""
