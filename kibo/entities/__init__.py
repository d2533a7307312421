"""Kibo's orders, shipments, returns and products: their state, alerts and Amazon orders."""
