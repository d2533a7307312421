"""Cases: the work on each order that must not ship, with its alerts and hold webhooks."""
