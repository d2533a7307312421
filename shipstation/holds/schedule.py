"""Which orders are watched, when each is read next, and which goes first."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from enum import IntEnum

from django.db.models import Q, QuerySet
from django.utils import timezone

from seller_orders.cancels import automatic
from seller_orders.case_outcomes import CaseOutcome
from seller_orders.facts import ENDED
from seller_orders.models import Case, Policy
from shipstation import states
from shipstation.models import Watch
from shipstation.states import Aim, State

WHILE_UNMET, WHILE_OPEN = timedelta(seconds=30), timedelta(minutes=1)
WHILE_CLOSED = timedelta(minutes=5)
# How long a cancelled order is watched, if ShipStation does not show it cancelled sooner.
AFTER_CANCEL = timedelta(days=3)
HEAD_START = timedelta(minutes=5)


class Rank(IntEnum):
    """The order in which due visits get the calls that the rate limit allows."""

    NEW = 0  # a hold or a release
    FOLLOW_UP = 1  # reading one back, or trying it again
    ROUTINE = 2


def follow_cases() -> bool:
    """Watch every open case of a connected account, and start afresh where a case has changed.

    Return whether there was anything to do.
    """
    unwatched = Case.objects.open().filter(
        order__account__shipstation__isnull=False, order__shipstation_watch=None
    )
    pairs = unwatched.values_list("order", "order__account__shipstation")
    new = Watch.objects.bulk_create(Watch(order_id=order, connection_id=to) for order, to in pairs)
    now, watches = timezone.now(), Watch.objects.with_cases()
    # A finished watch may have left a hold in place, under an outcome that has since changed.
    left_held = Q(state=State.STILL_HELD) & ~Q(order__status__in=ENDED)
    reopened = watches.filter(order__case__outcome=CaseOutcome.OPEN, due_at=None)
    changed = [
        *_with_outdated_aim(watches.unfinished()),
        *reopened,
        *_with_outdated_aim(watches.filter(left_held, due_at=None)),
    ]
    for watch in changed:
        is_held = watch.wanted_aim != Aim.HOLD and any(one.is_our_hold for one in watch.parts)
        Watch.objects.filter(pk=watch.pk).update(
            aim=watch.wanted_aim,
            state=State.STILL_HELD if is_held else State.UNREAD,
            read_at=None,
            due_at=now,
            unmet_since=now,
            error="",
            dismissed="",
        )
    return bool(new or changed)


def _with_outdated_aim(watches: QuerySet[Watch]) -> Iterator[Watch]:
    """Yield those whose case calls for another aim, without reading the others."""
    situations = watches.values_list("aim", "order__case__outcome", "order__status").distinct()
    for aim, outcome, status in situations:
        if aim != states.aim_of(outcome, status):
            yield from watches.filter(aim=aim, order__case__outcome=outcome, order__status=status)


def is_met(watch: Watch) -> bool:
    """Whether the last visit left nothing to do."""
    if watch.error or not watch.read_at:
        return False
    if watch.aim == Aim.HOLD:
        return watch.state not in states.UNPROTECTED
    return watch.aim == Aim.LEAVE or watch.state != State.STILL_HELD


def next_due(watch: Watch) -> datetime | None:
    """Return when to visit the order again, or None to stop watching it."""
    now, case = timezone.now(), watch.order.case
    if watch.aim != Aim.HOLD:
        return None if is_met(watch) else now + WHILE_OPEN
    if case.is_open:
        return now + (WHILE_OPEN if is_met(watch) else WHILE_UNMET)
    is_over = watch.state == State.CANCELLED or now - (case.closed_at or now) > AFTER_CANCEL
    return None if is_over and watch.must_not_ship else now + WHILE_CLOSED


def awaits_read(watch: Watch, policy: Policy) -> bool:
    """Whether the order's automatic cancel has fallen due since it was last read."""
    due_at = automatic.due_at(watch.order.case, policy) if watch.order.case.is_open else None
    return bool(due_at and watch.read_at and watch.read_at < due_at <= timezone.now())


def is_due(watch: Watch, policy: Policy) -> bool:
    is_time = watch.due_at is not None and watch.due_at <= timezone.now()
    return is_time or (not watch.error and awaits_read(watch, policy))


def turn(watch: Watch) -> datetime:
    """Return the order's place among those of its rank.

    One that may be imported at any moment is looked for before those that are held are read again.
    It has only a head start, so that a stalled import cannot stop the watch for labels.
    """
    is_missing = watch.state == State.NOT_FOUND and watch.order.case.is_open
    return (watch.due_at or timezone.now()) - HEAD_START * is_missing


def rank(watch: Watch) -> Rank:
    if any(part.was_just_held for part in watch.parts):
        return Rank.FOLLOW_UP
    if not watch.read_at and not watch.error:
        return Rank.NEW
    is_unsettled = watch.state in (State.UNREAD, State.NOT_HELD, State.STILL_HELD)
    return Rank.FOLLOW_UP if is_unsettled else Rank.ROUTINE
