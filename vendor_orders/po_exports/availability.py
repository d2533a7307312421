"""The codes in an export's Availability column, such as "AC - Accepted: In stock"."""

import re

from vendor_orders.line_values import LineAnswer, Reason

# An unanswered row already has one of these, with 0 accepted.
ACCEPTED = {"AC", "IA"}
BACKORDERED = {"IB", "BA", "BX", "BR"}
REJECTED = {"OS", "IR", "CA", "CQ", "CP", "CK", "R2"}


def code_of(text: str) -> str:
    """The code that starts a cell. A ship-to is written in the same way."""
    return re.split(r"\s[-\u2013\u2014]\s|: ", text, maxsplit=1)[0].strip().upper()


def of_answer(answer: LineAnswer, exported: str) -> str:
    """The cell for this answer. The exported one is kept if it fits, since it is Amazon's own."""
    code = code_of(exported)
    if answer.backordered:
        return exported if code in BACKORDERED else "BA - Accepted: Backordered"
    if answer.accepted:
        return exported if code in ACCEPTED else "AC - Accepted: In stock"
    if answer.reason == Reason.OBSOLETE:
        return "CP - Cancelled: Discontinued"
    return "OS - Cancelled: Out of stock"
