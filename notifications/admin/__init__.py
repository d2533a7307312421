from notifications.admin import inbox, routes

__all__ = ["inbox", "routes"]
