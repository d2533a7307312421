"""Describing the changes to a PO that affect its acknowledgement. Revisions store them."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TypedDict

from vendor_orders import wording
from vendor_orders.models import Line, PurchaseOrder


class Change(TypedDict):
    line: str  # its key, or "" for the PO as a whole
    what: str
    before: str
    after: str


def _moment(when: datetime | None) -> str:
    return f"{when.day} {when:%b %Y %H:%M} UTC" if when else ""


def order_terms(order: PurchaseOrder) -> dict[str, str]:
    """The PO's own values that are compared between two reads, as text."""
    return {
        "vendor code": order.vendor_code,
        "ship-to": order.ship_to,
        "kind of window": order.window_kind,
        "window start": _moment(order.window_start),
        "window end": _moment(order.window_end),
    }


def _price(line: Line, *, listed: bool) -> str:
    amount, currency = (
        (line.list_price, line.list_currency) if listed else (line.cost, line.currency)
    )
    if amount is None:
        return ""
    places = max(2, -int(amount.normalize().as_tuple().exponent))  # so that 1.5 equals 1.50
    weight = f" by weight ({line.weight_unit.lower()})" if line.weight_unit and not listed else ""
    return f"{amount:.{places}f} {currency}{weight}"


def line_terms(line: Line) -> dict[str, str]:
    """A line's values that are compared between two reads, as text."""
    return {
        "ASIN": line.asin,
        "product id": line.vendor_product_id,
        "quantity": line.ordered_in_words,
        "cost": _price(line, listed=False),
        "list price": _price(line, listed=True),
        "backorders": "allowed" if line.backorder_allowed else "not allowed",
    }


def between(before: Mapping[str, str], after: Mapping[str, str], *, line: str = "") -> list[Change]:
    return [
        Change(line=line, what=what, before=before[what], after=after[what])
        for what in after
        if before[what] != after[what]
    ]


def in_words(change: Change) -> str:
    where = f"Line {change['line']}, {change['what']}" if change["line"] else change["what"]
    move = f"{change['before']} → {change['after']}" if change["before"] else change["after"]
    return f"{where[0].upper()}{where[1:]}: {wording.with_units(move)}"


def summary(changes: Iterable[Change], *, most: int = 3) -> str:
    words = [in_words(change) for change in changes]
    rest = f"; and {len(words) - most} more" if len(words) > most else ""
    return "; ".join(words[:most]) + rest
