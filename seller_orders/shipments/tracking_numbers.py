"""Validating tracking numbers, and finding the other orders that already have one.

The checks are strict because a confirmed shipment is shown to the buyer, and cannot be undone.
"""

import re
from collections import defaultdict
from collections.abc import Collection

from seller_orders import codes
from seller_orders.models import Alias, Package
from sellerhub.bulk import Among
from sellerhub.ui.words import first_few

MOST_ORDERS_NAMED = 5

_ORDER_ID = re.compile(r"\d\d-\d{7}-\d{7}")
# Each pattern matches a whole code that is not a tracking number. The first match counts.
_MISTAKES = {
    r"\d(\.\d+E\+?|E\+)\d+": "it is what a spreadsheet made of a long number",
    r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{4}": "it is a date",
    r"\D*|[0./_-]+|(PENDING|TBD|NONE|UNKNOWN|N/A)\W?\d{,3}": "give the one on the parcel's label",
    r".*(VOID(ED)?|CANCELL?ED|REFUNDED)\W?|\W?(VOID|CANCELL?ED|REFUNDED).*": (
        "its label is marked as void"
    ),
    r"[^A-Z0-9].*|.*[^A-Z0-9./_-].*": "use only Latin letters, digits and dashes",
}


def normalize(typed: str) -> str:
    """Return it in capitals and without spaces. Several numbers keep commas between them."""
    return ",".join(codes.split(typed))


def why_not(number: str, order_id: str) -> str:
    """Return why a normalized number is not valid, as the rest of a sentence about it, or ""."""
    if "," in number or len(number) > codes.LONGEST:
        return "is not one number: give only that of this package"
    if _ORDER_ID.search(number) or order_id.replace("-", "") in number.replace("-", ""):
        return "is no tracking number: it is an Amazon order id"
    for pattern, reason in _MISTAKES.items():
        if re.fullmatch(pattern, number):
            return f"is no tracking number: {reason}"
    return ""


def orders_with(numbers: Collection[str]) -> dict[str, set[str]]:
    """Return the ids of the orders that have each number, on a shipment or as an alias."""
    shipped = Package.objects.active().filter(Among("tracking", numbers))
    found: dict[str, set[str]] = defaultdict(set)
    for number, order_id in [
        *shipped.values_list("tracking", "order__order_id"),
        *Alias.objects.filter(Among("code", numbers)).values_list("code", "order_id"),
    ]:
        found[number].add(order_id)
    return found


def list_orders(order_ids: Collection[str]) -> str:
    return first_few(sorted(order_ids), MOST_ORDERS_NAMED)
