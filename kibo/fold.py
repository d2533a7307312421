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
class Seen:
    at: datetime
    change: Change


def in_order(events: Iterable[Seen]) -> list[Seen]:
    """By their own time. Within one instant, a change comes after the one that it starts from."""
    distinct = set(events)
    left = {(seen.at, old) for seen in distinct for old in _olds(seen.change) if old}

    def place(seen: Seen) -> tuple[datetime, bool, bool, bool, tuple[str, ...]]:
        change, status = seen.change, seen.change.facts.status.upper()
        is_last = not any((seen.at, new) in left for new in (change.new_status, change.new_step))
        return seen.at, is_last, status in FINAL, status != "OPENED", astuple(change)

    return sorted(distinct, key=place)


def _olds(change: Change) -> tuple[str, str]:
    """A value that is repeated unchanged has not been left."""
    return (
        change.old_status if change.old_status != change.new_status else "",
        change.old_step if change.old_step != change.new_step else "",
    )


def fold(events: Iterable[Seen], read: Facts, read_at: datetime | None) -> Facts:
    """Later news wins, a tie goes to the read, and an absent field never erases a known one."""
    news = [(seen.at, seen.change.facts) for seen in in_order(events)]
    if read_at:
        news = sorted([*news, (read_at, read)], key=lambda pair: pair[0])
    known: dict[str, str] = {}
    for _, facts in news:
        known |= facts.said()
    return Facts(**known)


def is_halted(state: Facts) -> bool:
    """Whether a shipment is stopped or held. Its status speaks before its workflow step."""
    return (state.status or state.step).upper() in STOPPED | HELD


def last_move(state: Facts, events: Sequence[Seen], since: datetime | None) -> Seen | None:
    """A shipment's latest step towards the door since then, unless it has been halted after it."""
    if is_halted(state):
        return None
    for seen in reversed(in_order(events)):
        change = seen.change
        reached = {STATUS_CHANGED: change.new_status, STEP_CHANGED: change.new_step}
        if change.topic in reached:  # one that does not say where to counts as a move
            word = reached[change.topic].upper()
            is_move = word not in STOPPED | HELD and (since is None or seen.at >= since)
            return seen if is_move else None
    return None
