"""Packing lists: shipments as the warehouse packed them, one row for each product in a carton."""
