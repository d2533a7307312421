"""How much of a count one line's answers hold, as pure functions. Quantities are eaches."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from sellerhub.outbox.states import State

# Amazon never says that goods have left. This long after their window, they are taken to have.
LEFT_AFTER = timedelta(days=7)
_SETTLED = (State.CONFIRMED.value, State.UNVERIFIABLE.value)


class Sent(NamedTuple):
    """A submission that was not refused or withdrawn."""

    state: str
    revision: int
    created_at: datetime
    sent_at: datetime | None


class Given(NamedTuple):
    sent: Sent
    accepted: int
    backordered: int
    backordered_on: date | None

    def due(self, by: date) -> int:
        """A backorder is for stock to come. It holds a count taken on its date or later."""
        is_due = self.backordered_on is not None and self.backordered_on <= by
        return self.accepted + (self.backordered if is_due else 0)


class History(NamedTuple):
    ordered: int
    ordered_before: int = 0  # Amazon's last change of quantity
    reordered_at: datetime | None = None
    ours: Sequence[Given] = ()  # oldest first
    outside_revision: int = 0
    outside: int = 0  # what the last answer from outside SellerHub accepted
    outside_at: datetime | None = None
    recorded: int = 0  # what Amazon's record has as accepted
    received: int = 0
    received_at: datetime | None = None
    window_end: datetime | None = None
    closed_at: datetime | None = None


class Hold(NamedTuple):
    """What one line takes of a stock level."""

    most: int  # not free for others. Until Amazon confirms an amendment, the old answer may stand.
    meant: int  # what must be in stock now, by the latest answer
    covered: int  # the part that the stock level has already taken off
    outstanding: int = 0  # of `meant`, what has yet to leave
    backordered: int = 0  # and not part of `meant`
    overdue: int = 0  # of `meant`, a backorder that should have arrived by this stock level
    awaited: int = 0  # of `backordered`, what is due that day: it holds stock, and is never short
    backordered_on: date | None = None


def hold(
    line: History, counted_at: datetime, *, nets_out: bool, restock_on: date | None = None
) -> Hold:
    """What the line takes of the stock level from `counted_at`, whose time zone sets its day."""
    day = counted_at.date()
    current = [one for one in line.ours if one.sent.revision >= line.outside_revision]
    last = current[-1] if current else None
    due = most = last.due(day) if last else line.recorded
    for one in reversed(current):
        most = max(most, one.due(day))
        if one.sent.state in _SETTLED:
            break
    else:
        most = max(most, line.outside if current else 0)
    # What Amazon has cancelled returns to the pool.
    most, due = min(most, line.ordered), min(due, line.ordered)
    has_left = _has_left(line, last, counted_at)
    if nets_out:
        covered = _promised_by(line, counted_at)
    elif has_left:
        covered = due = most
    else:
        is_received = line.received_at is not None and line.received_at <= counted_at
        covered = min(line.received, most) if is_received else 0
    if has_left or line.closed_at:
        return Hold(most, due, covered)
    if not last or not last.backordered:
        return Hold(most, due, covered, max(due - line.received, 0))
    overdue = 0 if last.backordered_on == restock_on == day else _expected(current, counted_at)
    # What Amazon has received has arrived, whatever its date.
    meant = min(due, max(last.accepted + overdue, line.received))
    return Hold(
        most,
        meant,
        covered,
        outstanding=max(meant - line.received, 0),
        backordered=min(last.accepted + last.backordered, line.ordered) - meant,
        overdue=max(meant - last.accepted, 0),
        awaited=due - meant,
        backordered_on=last.backordered_on,
    )


def _expected(answers: Sequence[Given], counted_at: datetime) -> int:
    """How much of the last answer's backorder stood, with that date, when stock was counted.

    The rest was backordered because this stock level lacks it, so its absence is no news.
    """
    earlier = [one for one in answers if one.sent.sent_at and one.sent.sent_at <= counted_at]
    is_same_date = earlier and earlier[-1].backordered_on == answers[-1].backordered_on
    return earlier[-1].backordered if is_same_date else 0


def _has_left(line: History, last: Given | None, by: datetime) -> bool:
    if line.closed_at and line.closed_at <= by:
        return True
    long_ago = by - LEFT_AFTER
    if not line.window_end or line.window_end > long_ago:
        return False
    if not last:
        return not line.outside_at or line.outside_at <= long_ago
    return last.sent.created_at <= long_ago and (last.backordered_on or date.min) <= long_ago.date()


def _promised_by(line: History, moment: datetime) -> int:
    """What stood then, as far as it is known. In doubt less, so that nothing is promised twice."""
    answers = [
        (one.sent.sent_at, one.due(moment.date()))
        for one in line.ours
        if one.sent.sent_at and one.sent.sent_at <= moment
    ]
    if line.outside_at and line.outside_at <= moment:
        answers.append((line.outside_at, line.outside))
    changed_since = line.reordered_at is not None and line.reordered_at > moment
    ordered = line.ordered_before if changed_since else line.ordered
    return min(max(answers)[1], ordered) if answers else 0
