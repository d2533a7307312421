"""Cases: the work on orders that must not ship, with their alerts and hold webhooks."""
