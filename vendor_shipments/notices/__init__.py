"""Shipment notices (ASNs): checking them, sending them through the outbox, and confirming them."""
