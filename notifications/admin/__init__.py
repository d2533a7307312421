"""The admin pages of the inbox, and of queues, destinations and subscriptions."""

from notifications.admin import inbox, routes

__all__ = ["inbox", "routes"]
