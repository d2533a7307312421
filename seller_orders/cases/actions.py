"""What people do to a case. Each change commits together with its line in the order's history."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.utils import timezone

from seller_orders.case_outcomes import Ending, FollowUp
from seller_orders.cases import case_state
from seller_orders.facts import Channel, Status
from seller_orders.models import Case, Order, outgoing
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.staff.roles import Role
from sellerhub.text import clean

CANCEL_IN_FLIGHT = (
    "A cancel of this order is on its way to Amazon: wait until Amazon has settled it, or "
    "withdraw it if it has not left yet."
)


@contextmanager
def working_on(order_pk: int) -> Iterator[Order]:
    """The order as it is now, locked against other people and against news from Amazon."""
    with transaction.atomic():
        # Read after the lock is ours, or PostgreSQL would join the rows from before the wait.
        Order.objects.locked().get(pk=order_pk)
        yield Order.objects.in_full().get(pk=order_pk)
        case_state.settle([order_pk])
        leases.wake(case_state.DESK_JOB)


def is_cancelling(order: Order) -> bool:
    in_flight = outgoing.cancels_in_flight()
    return in_flight.filter(account=order.account_id, subject_key=order.order_id).exists()


def open_case(order: Order) -> Case:
    case: Case | None = getattr(order, "case", None)
    if not case:
        raise Problem("The order has no request and no hold, so nothing was done.")
    if not case.is_open:
        raise Problem(f"Its case is closed ({case.get_outcome_display()}), so nothing was done.")
    return case


def _record(case: Case, user: User, action: str, text: str) -> None:
    case.touched_at = timezone.now()
    case.save()
    audit.record(user=user, subject=case.order.subject, action=action, text=text)


def claim(order_pk: int, *, user: User, take_over: bool = False) -> None:
    with working_on(order_pk) as order:
        case = open_case(order)
        if case.owner == user:
            return
        if case.owner and not take_over:
            raise Problem(f"{case.owner} has claimed it: open the order to take it over.")
        text = f"Took it over from {case.owner}." if case.owner else "Claimed it."
        case.owner = user
        _record(case, user, "claimed", text)


def give_up(order_pk: int, *, user: User) -> None:
    with working_on(order_pk) as order:
        case = open_case(order)
        if case.owner == user:
            case.owner = None
            _record(case, user, "unclaimed", "Left it for someone else.")


def packed_mark(case: Case) -> str:
    """What a form carries, so that a stop cannot cover a parcel that nobody was told to pull.

    The case comes from `with_steps`.
    """
    return case.packed_at.isoformat() if case.packed_at and case.needs_pulling else ""


def require_parcel_seen(order: Order, seen: str) -> None:
    """Raise if the order has a parcel to pull that the person's page did not show."""
    case = Case.objects.with_steps().filter(order=order).first()
    if case and packed_mark(case) not in ("", seen):
        raise Problem("It turns out to have been packed: pull it, and then look again.")


def mark_stopped(order_pk: int, *, user: User, packed: str | None = None) -> None:
    """`packed` is the `packed_mark` of the person's page, if it had one."""
    with working_on(order_pk) as order:
        if packed is not None:
            require_parcel_seen(order, packed)
        # A cancelled order's parcel may still have to be pulled.
        is_cancelled = order.status == Status.CANCELLED and hasattr(order, "case")
        stop(order.case if is_cancelled else open_case(order), user)


def stop(case: Case, user: User) -> None:
    """Call inside `working_on`."""
    current = Case.objects.with_steps().get(pk=case.pk)
    if not current.is_stopped:
        case.stopped_at, case.pulled_up_to = timezone.now(), current.packed_at
        # Someone who may not cancel leaves it unclaimed, for someone who may.
        if not case.owner and user.role_in_force != Role.WAREHOUSE:
            case.owner = user
        _record(case, user, "stopped", "Marked the warehouse stopped.")


def take(case: Case, user: User) -> None:
    """Call inside `working_on`. Acting on an unclaimed case claims it."""
    case.owner, case.touched_at = case.owner or user, timezone.now()
    case.save()


def add_note(order_pk: int, text: str, *, user: User) -> None:
    with working_on(order_pk) as order:
        Case.objects.filter(order=order).update(touched_at=timezone.now())
        audit.record(user=user, subject=order.subject, action="note", text=f"Note: {text}")


def why_not_hold(order: Order) -> str:
    case = getattr(order, "case", None)
    if case and case.is_open:
        return "It is already stopped: its case is open."
    if order.status in (Status.SHIPPED, Status.CANCELLED):
        return f"It is already {order.status}, so there is nothing to hold."
    return (
        "Amazon fulfils it, so only Amazon can stop it." if order.channel == Channel.AMAZON else ""
    )


def hold(order_pk: int, reason: str, *, user: User) -> None:
    with working_on(order_pk) as order:
        if refusal := why_not_hold(order):
            raise Problem(refusal)
        case = getattr(order, "case", None) or Case(order=order)
        case.undo_decision(restore_hold=False)
        case.held_at, case.hold_reason = timezone.now(), clean(reason)
        _record(case, user, "held", f"Put it on hold: {reason}")
        case_state.settle([order_pk])  # which opens the case, with no owner
        Case.objects.filter(order=order).update(owner=user, touched_at=timezone.now())


def choices(case: Case) -> list[Ending]:
    """The ways in which a person can close it."""
    return [
        *([Ending.SHIP_REST] if case.is_requested and case.order.facts.asks_for_part else []),
        Ending.WITHDRAWN if case.is_requested else Ending.RELEASED,
        Ending.WITH_CARRIER,
        Ending.SHIPPED,
    ]


def seen_mark(order: Order) -> str:
    """What a form carries, so that a decision cannot cover a request that nobody has seen."""
    asking = case_state.asked(order)
    return str(asking.to_json()) if asking else ""


def close(order_pk: int, ending: Ending, note: str, *, seen: str, user: User) -> None:
    with working_on(order_pk) as order:
        case = open_case(order)
        if is_cancelling(order):
            raise Problem(CANCEL_IN_FLIGHT)
        if seen != seen_mark(order) or ending not in choices(case):
            raise Problem("The request has changed meanwhile: look at it again, and then decide.")
        _close(case, ending, note, user)


def decide(case: Case, ending: Ending, note: str, user: User) -> None:
    """Close the case because a person confirms a shipment despite it.

    Call inside `working_on`, before making the packages. The case reopens if they all fail.
    """
    last = case.order.packages.order_by("pk").last()
    case.override_after_package = last.pk if last else 0
    _close(case, ending, note, user)


def _close(case: Case, ending: Ending, note: str, user: User) -> None:
    asking = case_state.asked(case.order)
    case.decision, case.decided_on = ending, asking.to_json() if asking else None
    case.ended_hold_at = case.held_at or case.ended_hold_at
    case.held_at, case.owner = None, case.owner or user
    _record(case, user, "closed", f"Closed the case: {ending.label}. {note}".strip())


def can_reopen(case: Case) -> bool:
    """Whether a person's decision is all that keeps the case closed."""
    has_hold = bool(case.ended_hold_at) and not why_not_hold(case.order)
    return bool(case.decision) and (case.is_requested or has_hold)


def reopen(order_pk: int, *, user: User) -> None:
    with working_on(order_pk) as order:
        case = getattr(order, "case", None)
        if case and case.is_open:
            return
        if not case or not can_reopen(case):
            advice = why_not_hold(order) or "Put the order on hold instead."
            raise Problem(f"No request or hold is left to reopen. {advice}")
        case.undo_decision(restore_hold=True)
        _record(case, user, "reopened", "Reopened the case.")


def resolve(order_pk: int, follow_up: str, note: str, *, user: User) -> None:
    """Record that a person has done the follow-up that their page showed."""
    with working_on(order_pk) as order:
        case = getattr(order, "case", None)
        if not case or not case.follow_up:
            raise Problem("Nothing is left to resolve on this order.")
        if follow_up != case.follow_up:
            raise Problem("The order has changed meanwhile: look at it again, and then decide.")
        if follow_up == FollowUp.SHIP_ITEMS:
            case.items_wanted_again = []
        else:
            case.resolved = follow_up
        text = f"Resolved “{case.get_follow_up_display()}”. {note}".strip()
        _record(case, user, "resolved", text)
