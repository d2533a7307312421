"""How much of a stock level one acknowledged line reserves, in eaches. Makes no queries."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sellerhub.spapi.vendor_shapes import eaches_per_unit
from vendor_orders.quantities.acknowledged import AcknowledgedEaches
from vendor_orders.quantities.answers import SentAnswer

# Amazon never says that goods have left. This long after their window, assume that they have.
ASSUME_SHIPPED_AFTER = timedelta(days=7)


class OrderProgress(NamedTuple):
    """The facts about a PO that tell whether its goods have left the warehouse."""

    window_end: datetime | None = None  # or the PO's date, if it has no window
    state_changed_at: datetime | None = None
    closed_at: datetime | None = None
    is_receipt_final: bool = False  # Amazon's record is closed, so it will receive no more


class Reservation(NamedTuple):
    """What one line takes of a stock level."""

    at_most: int  # not free for others: until Amazon confirms an amendment, the old answer counts
    required: int  # what must be in stock now, by the latest answer
    deducted: int  # the part that the stock level has already taken off
    outstanding: int = 0  # of `required`, what has yet to leave
    backordered: int = 0  # for later, and so not part of `required`
    overdue: int = 0  # of `required`, a backorder that should have arrived by this stock level
    awaited: int = 0  # of `backordered`, what is due that day: it takes stock, but is never short
    backordered_on: date | None = None


def reservation(
    acknowledged: AcknowledgedEaches,
    order: OrderProgress,
    counted_at: datetime,
    *,
    nets_out: bool,
    restock_on: date | None = None,
) -> Reservation:
    """What the line takes of the stock level from `counted_at`, whose time zone sets its day.

    `nets_out` says that the stock level has already taken off the orders acknowledged by then.
    """
    line, day = acknowledged.line, counted_at.date()
    received = line.received_eaches or 0
    ordered = max(line.amount or 0, 0) * (eaches_per_unit(line.unit, line.unit_size) or 0)
    if order.is_receipt_final:
        ordered = min(ordered, received)
    due, at_most = acknowledged.eaches_due(day)
    due, at_most = min(due, ordered), min(at_most, ordered)  # what Amazon cancelled is free again
    answers = acknowledged.current_in_eaches()
    last = answers[-1] if answers else None
    has_left = _has_left(acknowledged, order, last, counted_at)
    if nets_out:
        deducted = _netted_out(acknowledged, order, ordered, counted_at)
    elif has_left:
        deducted = due = at_most
    else:
        is_received = line.last_received_at is not None and line.last_received_at <= counted_at
        deducted = min(received, at_most) if is_received else 0
    if has_left or order.closed_at:
        return Reservation(at_most, due, deducted)
    if not last or not last.values.backordered:
        return Reservation(at_most, due, deducted, max(due - received, 0))
    accepted, backordered_on = last.eaches(last.values.accepted) or 0, last.values.backordered_on
    overdue = 0 if backordered_on == restock_on == day else _backorder_expected(answers, counted_at)
    # What Amazon has received has arrived, whatever its date.
    required = min(due, max(accepted + overdue, received))
    return Reservation(
        at_most,
        required,
        deducted,
        outstanding=max(required - received, 0),
        backordered=min(last.eaches(last.values.promised) or 0, ordered) - required,
        overdue=max(required - accepted, 0),
        awaited=due - required,
        backordered_on=backordered_on,
    )


def _backorder_expected(answers: Sequence[SentAnswer], counted_at: datetime) -> int:
    """How much was already backordered to the last answer's date when stock was counted.

    The rest was backordered because this stock level lacks it, so it is not overdue.
    """
    sent = [one for one in answers if (at := one.submission.sent_at) and at <= counted_at]
    if not sent or sent[-1].values.backordered_on != answers[-1].values.backordered_on:
        return 0
    return sent[-1].eaches(sent[-1].values.backordered) or 0


def _has_left(
    acknowledged: AcknowledgedEaches, order: OrderProgress, last: SentAnswer | None, by: datetime
) -> bool:
    """Whether the goods had left by then: the PO was closed, or all its dates were long past."""
    if order.closed_at and order.closed_at <= by:
        return True
    long_ago = by - ASSUME_SHIPPED_AFTER
    if not order.window_end or order.window_end > long_ago:
        return False
    if not last:
        answered_at = acknowledged.vendor_central_at(order.state_changed_at)
        return not answered_at or answered_at <= long_ago
    backordered_on = last.values.backordered_on or date.min
    return last.submission.created_at <= long_ago and backordered_on <= long_ago.date()


def _netted_out(
    acknowledged: AcknowledgedEaches, order: OrderProgress, ordered: int, counted_at: datetime
) -> int:
    """What the ERP had taken off for this line. In doubt less, so nothing is promised twice."""
    line, due = acknowledged.line, acknowledged.eaches_due_at(counted_at, order.state_changed_at)
    if line.reordered_at is not None and line.reordered_at > counted_at:
        ordered = line.eaches_before or 0
    return 0 if due is None else min(due, ordered)
