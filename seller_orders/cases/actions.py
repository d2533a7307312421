"""What people can do to a case. Each change is committed together with its audit entry."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome, FollowUp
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
    "A cancel of this order is being sent to Amazon: wait for Amazon's result, or "
    "withdraw it if it has not been sent yet."
)


@contextmanager
def locked_order(order_pk: int) -> Iterator[Order]:
    """Lock the order and yield its current state. Afterwards, refresh its case.

    The lock keeps other people and incoming notifications from changing the order meanwhile.
    """
    with transaction.atomic():
        # Lock first and then read, or PostgreSQL would join rows as they were before the wait.
        Order.objects.locked().get(pk=order_pk)
        yield Order.objects.in_full().get(pk=order_pk)
        case_state.refresh([order_pk])
        leases.wake(case_state.CASES_JOB)


def is_cancelling(order: Order) -> bool:
    """Whether a cancel of this order is being sent, or may still take effect."""
    in_flight = outgoing.cancels_in_flight()
    return in_flight.filter(account=order.account_id, subject_key=order.order_id).exists()


def open_case(order: Order) -> Case:
    """Return the order's open case, or raise Problem."""
    case: Case | None = getattr(order, "case", None)
    if not case:
        raise Problem("The order has no request and no hold, so nothing was done.")
    if not case.is_open:
        raise Problem(f"Its case is closed ({case.get_outcome_display()}), so nothing was done.")
    return case


def _record(case: Case, user: User, action: str, text: str) -> None:
    """Save the case, and add an entry to the order's history."""
    case.touched_at = timezone.now()
    case.save()
    audit.record(user=user, subject=case.order.subject, action=action, text=text)


def claim(order_pk: int, *, user: User, take_over: bool = False) -> None:
    """Make the user the case's owner. A colleague's case needs `take_over`."""
    with locked_order(order_pk) as order:
        case = open_case(order)
        if case.owner == user:
            return
        if case.owner and not take_over:
            raise Problem(f"{case.owner} has claimed it: open the order to take it over.")
        text = f"Took it over from {case.owner}." if case.owner else "Claimed it."
        case.owner = user
        _record(case, user, "claimed", text)


def unclaim(order_pk: int, *, user: User) -> None:
    """Remove the user as the case's owner."""
    with locked_order(order_pk) as order:
        case = open_case(order)
        if case.owner == user:
            case.owner = None
            _record(case, user, "unclaimed", "Unclaimed it.")


def packed_fingerprint(case: Case) -> str:
    """Return the packing time of a parcel that has to be pulled, as text, or "".

    Forms post this back, so that marking the warehouse stopped never covers a parcel that the page
    did not show. The case must come from `with_steps`.
    """
    return case.packed_at.isoformat() if case.packed_at and case.needs_pulling else ""


def require_parcel_shown(order: Order, packed: str) -> None:
    """Raise if the order has a parcel to pull that the person's page did not show."""
    case = Case.objects.with_steps().filter(order=order).first()
    if case and packed_fingerprint(case) not in ("", packed):
        raise Problem("It turns out to have been packed: pull it, and then look again.")


def mark_stopped(order_pk: int, *, user: User, packed: str | None = None) -> None:
    """Mark the warehouse stopped. `packed` is the page's `packed_fingerprint`, if it has one."""
    with locked_order(order_pk) as order:
        if packed is not None:
            require_parcel_shown(order, packed)
        # A cancelled order's parcel may still have to be pulled.
        is_cancelled = order.status == Status.CANCELLED and hasattr(order, "case")
        stop(order.case if is_cancelled else open_case(order), user)


def stop(case: Case, user: User) -> None:
    """Record that the warehouse is stopped. Call inside `locked_order`."""
    current = Case.objects.with_steps().get(pk=case.pk)
    if not current.is_stopped:
        case.stopped_at, case.pulled_up_to = timezone.now(), current.packed_at
        # Warehouse staff may not cancel, so the case stays unclaimed until an operator takes it.
        if not case.owner and user.role_in_force != Role.WAREHOUSE:
            case.owner = user
        _record(case, user, "stopped", "Marked the warehouse stopped.")


def claim_if_unowned(case: Case, user: User) -> None:
    """Claim the case for the user unless it has an owner. Call inside `locked_order`."""
    case.owner, case.touched_at = case.owner or user, timezone.now()
    case.save()


def add_note(order_pk: int, text: str, *, user: User) -> None:
    with locked_order(order_pk) as order:
        Case.objects.filter(order=order).update(touched_at=timezone.now())
        audit.record(user=user, subject=order.subject, action="note", text=f"Note: {text}")


def why_not_hold(order: Order) -> str:
    """Return why the order cannot be put on hold, or ""."""
    case = getattr(order, "case", None)
    if case and case.is_open:
        return "It is already stopped: its case is open."
    if order.has_ended:
        return f"It is already {order.status}, so there is nothing to hold."
    return (
        "Amazon fulfils it, so only Amazon can stop it." if order.channel == Channel.AMAZON else ""
    )


def hold(order_pk: int, reason: str, *, user: User) -> None:
    """Put the order on hold, which opens its case with the user as owner."""
    with locked_order(order_pk) as order:
        if refusal := why_not_hold(order):
            raise Problem(refusal)
        case = getattr(order, "case", None) or Case(order=order)
        case.undo_decision(restore_hold=False)
        case.held_at, case.hold_reason = timezone.now(), clean(reason)
        _record(case, user, "held", f"Put it on hold: {reason}")
        case_state.refresh([order_pk])  # which opens the case, with no owner
        Case.objects.filter(order=order).update(owner=user, touched_at=timezone.now())


def closing_outcomes(case: Case) -> list[CaseOutcome]:
    """Return the outcomes with which a person may close this case."""
    return [
        *([CaseOutcome.SHIP_REST] if case.is_requested and case.order.facts.asks_for_part else []),
        CaseOutcome.WITHDRAWN if case.is_requested else CaseOutcome.RELEASED,
        CaseOutcome.WITH_CARRIER,
        CaseOutcome.SHIPPED,
    ]


def request_fingerprint(order: Order) -> str:
    """Return the buyer's open request as text, or "" if there is none.

    Forms post this back, so that a decision never covers a request that the page did not show.
    """
    request = case_state.open_request(order)
    return str(request.to_json()) if request else ""


def close(
    order_pk: int, outcome: CaseOutcome, note: str, *, shown_request: str, user: User
) -> None:
    """Close the case with a person's decision, unless the request has changed since their page."""
    with locked_order(order_pk) as order:
        case = open_case(order)
        if is_cancelling(order):
            raise Problem(CANCEL_IN_FLIGHT)
        if shown_request != request_fingerprint(order) or outcome not in closing_outcomes(case):
            raise Problem("The request has changed meanwhile: look at it again, and then decide.")
        _close(case, outcome, note, user)


def close_for_shipment(case: Case, outcome: CaseOutcome, note: str, user: User) -> None:
    """Close the case because a person confirms a shipment in spite of it.

    Call inside `locked_order`, before creating the packages. The case reopens if they all fail.
    """
    last = case.order.packages.order_by("pk").last()
    case.override_after_package = last.pk if last else 0
    _close(case, outcome, note, user)


def _close(case: Case, outcome: CaseOutcome, note: str, user: User) -> None:
    request = case_state.open_request(case.order)
    case.decision, case.decided_on = outcome, request.to_json() if request else None
    case.ended_hold_at = case.held_at or case.ended_hold_at
    case.held_at, case.owner = None, case.owner or user
    _record(case, user, "closed", f"Closed the case: {outcome.label}. {note}".strip())


def can_reopen(case: Case) -> bool:
    """Whether a person's decision is all that keeps the case closed."""
    has_hold = bool(case.ended_hold_at) and not why_not_hold(case.order)
    return bool(case.decision) and (case.is_requested or has_hold)


def reopen(order_pk: int, *, user: User) -> None:
    """Undo the decision that closed the case, and restore the hold that it ended, if any."""
    with locked_order(order_pk) as order:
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
    with locked_order(order_pk) as order:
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
