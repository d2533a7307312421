"""How much of a stock level one acknowledged line reserves, in eaches. Makes no queries."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from sellerhub.spapi.vendor_shapes import eaches_per_unit
from vendor_orders.quantities.acknowledged import AcknowledgedEaches
from vendor_orders.quantities.answers import SentAnswer
from vendor_orders.quantities.shipped import ASSUME_SHIPPED_AFTER, REST_EXPECTED_FOR


class OrderProgress(NamedTuple):
    """The facts about a PO that tell whether its goods have left the warehouse."""

    window_end: datetime | None = None  # or the PO's date, if it has no window
    state_changed_at: datetime | None = None
    closed_at: datetime | None = None
    is_receipt_final: bool = False  # Amazon's record is closed, so it will receive no more
    leaves_from: datetime | None = None  # the earliest that its window lets goods leave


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
    shipped = acknowledged.shipped
    gone = shipped.gone
    gone_by_count = shipped.gone_by(counted_at) if gone else 0
    ordered = max(line.amount or 0, 0) * (eaches_per_unit(line.unit, line.unit_size) or 0)
    if order.is_receipt_final:
        ordered = min(ordered, line.received_eaches or 0)
    due, at_most = acknowledged.eaches_due(day)
    # What Amazon cancelled is free again, unless it has left.
    due, at_most = max(min(due, ordered), gone), max(min(at_most, ordered), gone)
    answers = acknowledged.current_in_eaches()
    last = answers[-1] if answers else None
    has_left = _has_left(acknowledged, order, last, counted_at)
    if nets_out:
        deducted = max(
            _netted_out(acknowledged, order, max(ordered, gone), counted_at), gone_by_count
        )
    elif has_left:
        deducted = due = at_most
    else:
        deducted = gone_by_count
    if has_left or order.closed_at:
        return Reservation(at_most, due, deducted)
    if not last or not last.values.backordered:
        return Reservation(at_most, due, deducted, due - gone)
    accepted, backordered_on = last.eaches(last.values.accepted) or 0, last.values.backordered_on
    overdue = 0 if backordered_on == restock_on == day else _backorder_expected(answers, counted_at)
    # A backorder that has shipped has arrived, whatever its date.
    required = min(due, max(accepted + overdue, gone))
    return Reservation(
        at_most,
        required,
        deducted,
        outstanding=required - gone,
        backordered=max(min(last.eaches(last.values.promised) or 0, ordered) - required, 0),
        overdue=max(required - accepted, 0),
        awaited=due - required,
        backordered_on=backordered_on,
    )


def perhaps_gone(
    acknowledged: AcknowledgedEaches, order: OrderProgress, counted_at: datetime, taken: Reservation
) -> tuple[int, int]:
    """What the line takes of a stock level, though it may have left before the level was taken.

    The first figure has shipped, at an unknown time. Of the second, nothing is known.
    """
    line, shipped = acknowledged.line, acknowledged.shipped
    sent = (one.submission.sent_at for one in acknowledged.sent)
    was_answered = line.outside_revision or any(at and at <= counted_at for at in sent)
    is_stated = shipped.stated.at and shipped.stated.at.timestamp() == counted_at.timestamp()
    if is_stated or not was_answered:
        return 0, 0
    undated = max(shipped.perhaps_gone_by(counted_at) - taken.deducted, 0)
    is_too_early = order.leaves_from is not None and counted_at < order.leaves_from
    is_exported_since = shipped.exported.at is not None and shipped.exported.at >= counted_at
    if is_too_early or is_exported_since or shipped.is_tracked(counted_at):
        return undated, 0
    return undated, max(taken.outstanding - taken.overdue, 0)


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
    """Whether all the goods had left by then: the PO was closed, or its dates were long past."""
    if order.closed_at and order.closed_at <= by:
        return True
    if not order.window_end or order.window_end > by - ASSUME_SHIPPED_AFTER:
        return False
    shipped = acknowledged.shipped
    long_ago = by - (REST_EXPECTED_FOR if shipped.is_tracked(by) else ASSUME_SHIPPED_AFTER)
    if order.window_end > long_ago or any(one.at > long_ago for one in shipped.departures):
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
