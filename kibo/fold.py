"""An entity's state as a pure function of its events and its last read, in any order of arrival."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from datetime import datetime

from kibo.payloads.facts import Facts
from kibo.payloads.topics import STATUS_CHANGED, STEP_CHANGED, Change

FULFILLED = "FULFILLED"
# Statuses and workflow steps in which a shipment will never leave, and in which it waits.
STOPPED = {"CANCELED", "CANCELLED", "DELETED", "REASSIGNED", "REJECTED"}
HELD = {"BACKORDER", "CUSTOMER_CARE", "FUTURE"}
FINAL = {*STOPPED, FULFILLED, "ABANDONED", "CLOSED", "COMPLETED"}


@dataclass(frozen=True)
class TimedChange:
    """A change, with the time at which it happened."""

    at: datetime
    change: Change


def in_order(events: Iterable[TimedChange]) -> list[TimedChange]:
    """Sort changes by time. Within one instant, a change follows the one that it starts from."""
    distinct = set(events)
    left_behind = {
        (timed.at, old) for timed in distinct for old in _previous_values(timed.change) if old
    }

    def sort_key(timed: TimedChange) -> tuple[datetime, bool, bool, bool, tuple[str, ...]]:
        change, status = timed.change, timed.change.facts.status.upper()
        is_last = not any(
            (timed.at, new) in left_behind for new in (change.new_status, change.new_step)
        )
        return timed.at, is_last, status in FINAL, status != "OPENED", astuple(change)

    return sorted(distinct, key=sort_key)


def _previous_values(change: Change) -> tuple[str, str]:
    """Return the status and step that a change moved away from, or "" for one that stayed."""
    return (
        change.old_status if change.old_status != change.new_status else "",
        change.old_step if change.old_step != change.new_step else "",
    )


def fold(events: Iterable[TimedChange], read: Facts, read_at: datetime | None) -> Facts:
    """Combine the events and the last read into the entity's current facts.

    The later value wins, a tie goes to the read, and an absent field never erases a known one.
    """
    updates = [(timed.at, timed.change.facts) for timed in in_order(events)]
    if read_at:
        updates = sorted([*updates, (read_at, read)], key=lambda pair: pair[0])
    known: dict[str, str] = {}
    for _, facts in updates:
        known |= facts.known()
    return Facts(**known)


def is_halted(state: Facts) -> bool:
    """Whether a shipment is stopped or held, by its status or else by its workflow step."""
    return (state.status or state.step).upper() in STOPPED | HELD


def last_move(
    state: Facts, events: Sequence[TimedChange], since: datetime | None
) -> TimedChange | None:
    """Return a shipment's latest step towards shipping, if it is recent and not halted since."""
    if is_halted(state):
        return None
    for timed in reversed(in_order(events)):
        change = timed.change
        reached = {STATUS_CHANGED: change.new_status, STEP_CHANGED: change.new_step}
        if change.topic in reached:  # an event with no new value counts as a move
            word = reached[change.topic].upper()
            is_move = word not in STOPPED | HELD and (since is None or timed.at >= since)
            return timed if is_move else None
    return None
