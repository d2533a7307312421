"""The registry through which apps add their writes to the API, each in its `register.py`."""

# Dotted paths and not the routers themselves, so that only a process that serves the API pays for
# importing django-ninja and pydantic.
ROUTERS: list[str] = []


def register(*routers: str) -> None:
    """Add django-ninja routers, such as "vendor_orders.views.api_stock.router"."""
    ROUTERS.extend(routers)
