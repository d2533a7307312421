"""Extension points that other apps, such as kibo, fill in their `register.py`."""

from collections.abc import Callable
from typing import Any

from seller_orders.models import Order
from sellerhub import scope

# A section of the order's page: a template and its context, or None if there is nothing to say.
SECTIONS: list[Callable[[Order], tuple[str, dict[str, Any]] | None]] = []
# Why automatic cancelling has to leave the order alone, or "". A person sees it as a warning.
AUTO_CANCEL_VETOES: list[Callable[[Order], str]] = []


@scope.everything()  # the reason holds for a person who does not see the other app's account
def veto(order: Order) -> str:
    """Return the first reason that another app gives against cancelling the order, or ""."""
    return next(filter(None, (ask(order) for ask in AUTO_CANCEL_VETOES)), "")
