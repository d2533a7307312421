"""Extension points that other apps, such as kibo, fill in their `register.py`."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from seller_orders.models import Order
from sellerhub import scope


@dataclass(frozen=True)
class Note:
    """An order's state in other software, shown beside its case."""

    label: str
    tone: str  # of its badge
    advice: str = ""
    error: str = ""


# The notes on those of the given orders that have one, by the order's key.
NOTES: list[Callable[[Collection[int]], dict[int, Note]]] = []
# Called inside the transaction in which cases open, close or change their outcome.
ON_CASE_CHANGE: list[Callable[[], None]] = []
# What an automatic cancel still has to wait for, or "". Only what was learnt since the time counts.
AUTO_CANCEL_WAITS: list[Callable[[Order, datetime], str]] = []
# A section of the order's page: a template and its context, or None if there is nothing to say.
SECTIONS: list[Callable[[Order], tuple[str, dict[str, Any]] | None]] = []
# Why automatic cancelling has to leave the order alone, or "". A person sees it as a warning.
AUTO_CANCEL_VETOES: list[Callable[[Order], str]] = []


@scope.everything()  # the reason holds for a person who does not see the other app's account
def veto(order: Order) -> str:
    """Return every reason that other apps give against cancelling the order, or ""."""
    return " ".join(filter(None, (ask(order) for ask in AUTO_CANCEL_VETOES)))


def awaited(order: Order, since: datetime) -> str:
    return next(filter(None, (ask(order, since) for ask in AUTO_CANCEL_WAITS)), "")


def notes(order_pks: Collection[int]) -> dict[int, list[Note]]:
    """Return each order's notes. The number of queries does not grow with the orders."""
    found = [ask(order_pks) for ask in NOTES]
    return {pk: [of_app[pk] for of_app in found if pk in of_app] for pk in order_pks}
