"""What SellerHub wants of an order in ShipStation, and what it found there. No side effects."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.db import models

from seller_orders.case_outcomes import SHIPPABLE, CaseOutcome
from seller_orders.facts import Status as AmazonStatus
from sellerhub.ui import words
from shipstation.api.records import Record, Status

# ShipStation does not say who placed a hold. Every hold of ours lasts until this day, which nobody
# else would choose, so it is known as ours even after a crash, a lost reply or a restore.
HOLD_UNTIL = date(2076, 3, 17)
VANISHED = "vanished"  # the status of a part that ShipStation no longer has


class Aim(models.TextChoices):
    HOLD = "hold"
    RELEASE = "release"
    LEAVE = "leave", "Leave it as it is"


class State(models.TextChoices):
    UNREAD = "unread", "ShipStation: not held yet"
    NOT_FOUND = "not_found", "Not found in ShipStation"
    VANISHED = "vanished", "Gone from ShipStation"
    NOT_HELD = "not_held", "ShipStation: not held"
    HELD = "held", "Held in ShipStation"
    THEIR_HOLD = "their_hold", "Someone else's hold in ShipStation"
    WITH_PROVIDER = "with_provider", "ShipStation sent it to a provider"
    LABELLED = "labelled", "Label bought in ShipStation"
    SHIPPED = "shipped", "Marked shipped in ShipStation"
    CANCELLED = "cancelled", "Cancelled in ShipStation"
    STILL_HELD = "still_held", "ShipStation: still on hold"
    FREE = "free", "Free to ship in ShipStation"


LEAVING = (State.LABELLED, State.SHIPPED, State.WITH_PROVIDER)
STOPPED = (State.HELD, State.THEIR_HOLD, State.CANCELLED)
UNPROTECTED = (State.UNREAD, State.NOT_FOUND, State.VANISHED, State.NOT_HELD)
_BY_STATUS: dict[str, State] = {
    Status.SHIPPED: State.SHIPPED,
    Status.WITH_PROVIDER: State.WITH_PROVIDER,
    Status.CANCELLED: State.CANCELLED,
    VANISHED: State.VANISHED,
}
_WORST_FIRST = (*LEAVING, State.VANISHED, State.NOT_HELD, State.THEIR_HOLD, *STOPPED)


def aim_of(outcome: str, amazon_status: str) -> Aim:
    """Return what a case with this outcome calls for.

    A release makes an order await shipment whatever it was before, so one that is unpaid stays on
    hold, and one that has already shipped is left alone.
    """
    if outcome in (CaseOutcome.OPEN, CaseOutcome.CANCELLED):
        return Aim.HOLD
    if outcome not in SHIPPABLE or amazon_status == AmazonStatus.SHIPPED:
        return Aim.LEAVE
    return Aim.HOLD if amazon_status == AmazonStatus.PENDING else Aim.RELEASE


@dataclass(frozen=True)
class Part:
    """One of ShipStation's orders for an Amazon order, as last read. A split makes several."""

    id: int
    number: str = ""
    status: str = ""
    held_until: str = ""
    is_our_hold: bool = False
    was_just_held: bool = False  # ShipStation accepted our hold, and has not been read since
    our_tag: int | None = None
    labels: Sequence[str] = ()

    def after_reading(self, record: Record) -> "Part":
        held_until = record.held_until.isoformat() if record.held_until else ""
        # If ShipStation changes the day that we asked for, the day first read back counts as ours.
        is_same = self.was_just_held or (self.is_our_hold and held_until == self.held_until)
        return replace(
            self,
            number=record.number,
            status=record.status,
            held_until=held_until,
            is_our_hold=has_our_hold(record) or (record.status == Status.ON_HOLD and is_same),
            was_just_held=False,
        )

    @property
    def state(self) -> State:
        if self.labels:
            return State.LABELLED
        if self.status == Status.ON_HOLD:
            return State.HELD if self.is_our_hold else State.THEIR_HOLD
        return _BY_STATUS.get(self.status, State.NOT_HELD)

    @property
    def can_be_held(self) -> bool:
        return self.status != Status.ON_HOLD and self.status not in _BY_STATUS

    @property
    def status_text(self) -> str:
        return words.spaced(self.status).capitalize()

    @property
    def hold_text(self) -> str:
        if self.status != Status.ON_HOLD:
            return ""
        if self.is_our_hold:
            return "SellerHub's"
        day = self.held_until and words.day(date.fromisoformat(self.held_until), year=True)
        return f"Someone else's, until {day}" if day else "Someone else's"


def has_our_hold(record: Record) -> bool:
    """Whether the order is on hold until our day, give or take a change of time zone."""
    until = record.held_until if record.status == Status.ON_HOLD else None
    return until is not None and abs((until - HOLD_UNTIL).days) <= 1


def state_of(parts: Sequence[Part], aim: str) -> State:
    """Return the state of a whole order, which is that of its worst part."""
    if aim != Aim.HOLD and any(part.is_our_hold for part in parts):
        return State.STILL_HELD
    worst = min((part.state for part in parts), key=_WORST_FIRST.index, default=State.NOT_FOUND)
    return State.FREE if aim != Aim.HOLD and worst == State.NOT_HELD else worst
