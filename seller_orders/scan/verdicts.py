"""The rules for whether a parcel may ship, shared by the scanner, pasted lists and the API."""

from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome
from seller_orders.cases import follow_ups
from seller_orders.facts import RELEASED, Channel, Status, item_names
from seller_orders.models import Order
from seller_orders.models.warehouse import NO_SUCH_ORDER, Verdict
from seller_orders.sync import catchup
from sellerhub.ui.words import duration

STOP, NOT_SURE = Verdict.STOP, Verdict.NOT_SURE


@dataclass(frozen=True)
class Instruction:
    """How to pack a part-cancelled order. Only the screen shows it: the verdict stays NOT SURE."""

    take_out: list[str]  # SKUs
    ship: list[str]  # such as "2 of MUG"


@dataclass(frozen=True)
class Ruling:
    """A verdict on one order, with its reason."""

    verdict: Verdict
    reason: str  # for programs
    text: str  # for people
    instruction: Instruction | None = None


@dataclass(frozen=True, kw_only=True)
class Situation:
    """What the rules need to know in addition to the order itself."""

    is_cancelling: bool
    is_all_confirmed: bool  # SellerHub has shipments for every unit, even if Amazon lags
    to_ship: dict[str, int]  # the units that are left to ship, by item id
    caught_up: datetime | None


UNKNOWN = Ruling(NOT_SURE, "unknown", NO_SUCH_ORDER)
PARTLY_HIDDEN = Ruling(
    NOT_SURE,
    "unknown",
    "This number also stands for an order outside your accounts. Have a colleague check it.",
)
BUSY = Ruling(
    NOT_SURE, "stale", "SellerHub is too busy to take in requests just now. Check it again shortly."
)
UNCONFIRMED = Ruling(NOT_SURE, "unconfirmed", "Amazon has yet to confirm that the order is open.")


def rule(order: Order, situation: Situation) -> Ruling:
    """Decide whether the order may ship.

    A reason to stop applies however old the data is. OK is given only on complete and recent data.
    """
    return _stop_ruling(order, situation) or _not_sure_ruling(order, situation) or _ok_ruling(order)


def _ok_ruling(order: Order) -> Ruling:
    case = getattr(order, "case", None)
    text = "No request and no hold. It may ship."
    if case and (wanted := item_names(follow_ups.items_to_ship(case))):
        text = (
            f"It may ship. The buyer wants {wanted} after all: check that the parcel is complete."
        )
    elif case and case.is_requested:
        text = "It may ship. A person has recorded that the buyer withdrew the request."
    return Ruling(Verdict.OK, "clear", text)


def _instruction(order: Order, situation: Situation) -> Instruction | None:
    """Say what to pack, but only on data that is complete and recent enough for an OK."""
    is_current = catchup.is_fresh(situation.caught_up) and not order.reread_at
    items = order.facts.items
    is_counted = all(item.quantity is not None for item in items)
    if not (is_current and is_counted and order.status in RELEASED and situation.to_ship):
        return None
    return Instruction(
        take_out=[item_names([item]) for item in order.left_out],
        ship=[
            f"{situation.to_ship[item.item_id]:,} of {item_names([item])}"
            for item in items
            if item.item_id in situation.to_ship
        ],
    )


def _stop_ruling(order: Order, situation: Situation) -> Ruling | None:
    case = getattr(order, "case", None)
    if order.status == Status.CANCELLED:
        return Ruling(STOP, "cancelled", "The order is cancelled.")
    if situation.is_cancelling:
        return Ruling(STOP, "cancelling", "The order is being cancelled.")
    if case and case.is_open:
        if case.is_hold_alone:
            return Ruling(STOP, "held", f"The order is on hold: {case.hold_reason}")
        what = item_names(order.facts.requested_items) if order.facts.asks_for_part else "the order"
        return Ruling(STOP, "requested", f"The buyer asks to cancel {what}.")
    has_left = case and case.outcome in (CaseOutcome.WITH_CARRIER, CaseOutcome.SHIPPED)
    if order.status == Status.SHIPPED or situation.is_all_confirmed or has_left:
        return Ruling(STOP, "shipped", "The order has already shipped.")
    return None


def _not_sure_ruling(order: Order, situation: Situation) -> Ruling | None:
    if order.channel == Channel.AMAZON:
        return Ruling(
            NOT_SURE, "amazon_fulfils", "Amazon fulfils this order: it is not yours to ship."
        )
    if unwanted := item_names(order.left_out):
        text = f"Ship only the rest. Check that the parcel has no {unwanted}."
        return Ruling(NOT_SURE, "ship_rest", text, _instruction(order, situation))
    if order.status == Status.PARTIALLY_SHIPPED:
        return Ruling(NOT_SURE, "partly_shipped", "Part of it has shipped: check what is left.")
    if order.reread_at and order.status == Status.OTHER and not order.amazon_status:
        return UNCONFIRMED  # it was listed without its status
    if order.status != Status.UNSHIPPED:
        text = f"Amazon has not released it for shipping ({order.status_text})."
        return Ruling(NOT_SURE, "not_released", text)
    if not situation.caught_up:
        text = f"The orders of {order.account} have not been checked against Amazon."
        return Ruling(NOT_SURE, "stale", text)
    if not catchup.is_fresh(situation.caught_up):
        age = duration(timezone.now() - situation.caught_up)
        text = f"The last full check with Amazon was {age} ago, so a request may be missing."
        return Ruling(NOT_SURE, "stale", text)
    return UNCONFIRMED if order.reread_at else None
