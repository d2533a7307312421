"""Holds in ShipStation for orders that buyers ask to cancel."""
