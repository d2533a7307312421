"""Bringing cases, their alerts and their webhooks into line with their orders."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from seller_orders import endings, webhooks
from seller_orders.endings import Asked, Ending
from seller_orders.models import Case, Order, sends
from seller_orders.models.desk import whereabouts
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.bulk import Among
from sellerhub.db import upsert
from sellerhub.jobs import leases
from sellerhub.outbox import readback
from sellerhub.ui import words

ALERT_KIND = "cancel_request"
DESK_JOB, REREAD_JOB = "cancel-desk", "order-details"

_WRITTEN = (
    "outcome",
    "asked_at",
    "opened_at",
    "closed_at",
    "owner",
    "stopped_at",
    "touched_at",
    "decision",
    "decided_on",
)


def settle(order_pks: Collection[int]) -> None:
    """Call with the orders locked. It makes the same number of queries for any number of them."""
    in_batch = Order.objects.filter(Among("pk", order_pks))
    asked_or_held = in_batch.filter(Q(case__isnull=False) | Q(cancel_request__isnull=False))
    # Most notifications concern none, and this is far cheaper than the next query.
    if not (concerned := list(asked_or_held.values_list("pk", flat=True))):
        return
    orders = list(Order.objects.filter(pk__in=concerned).in_full().annotate(**whereabouts()))
    changed, moves, causes = [], [], []
    for order in orders:
        case = getattr(order, "case", None) or Case(order=order)
        before, was = _written(case), case.outcome
        _update(case, is_cancelling=order.is_cancelling)
        if _written(case) != before:
            changed.append(case)
        if case.outcome != was and (was or case.is_open):
            moves.append(case)
        if case.is_open:
            causes.append(_cause(case, order.packed_at))
    upsert(changed, unique=["order"], update=_WRITTEN)
    reconcile(ALERT_KIND, causes, among={order.subject for order in orders})
    if moves:
        _follow_up(moves)


def asked(order: Order) -> Asked | None:
    request = getattr(order, "cancel_request", None)
    return Asked.of(order.facts, request.requested_at) if request and request.is_open else None


def _written(case: Case) -> list[object]:
    return [case.serializable_value(name) for name in _WRITTEN]


def _update(case: Case, *, is_cancelling: bool) -> None:
    request, now = getattr(case.order, "cancel_request", None), timezone.now()
    if case.decision and (asking := asked(case.order)) and asking.goes_beyond(case.decided_on):
        case.decision, case.decided_on = "", None
    was = case.outcome
    case.outcome = endings.ending(
        case.order.facts,
        request=request.outcome if request else "",
        decision=case.decision,
        is_held=bool(case.held_at),
        is_cancelling=is_cancelling,
    )
    if case.is_hold_alone:
        case.asked_at = case.held_at
    elif request:
        case.asked_at = request.requested_at
    if case.is_open and was != Ending.OPEN:
        # Whoever stopped the parcel last time has let it go since.
        case.opened_at, case.closed_at = now, None
        case.owner = case.stopped_at = case.touched_at = None
    elif not case.is_open and not case.closed_at:
        is_amazons_news = request and not case.decision and not case.held_at
        case.closed_at = (request and is_amazons_news and request.closed_at) or now


def _cause(case: Case, packed_at: datetime | None) -> Cause:
    order = case.order
    if case.is_hold_alone:
        text = f"Order {order} is on hold: do not ship it."
    else:
        part = "part of " if order.facts.asks_for_part else ""
        text = f"The buyer asks to cancel {part}order {order}: do not ship it."
    if packed_at:
        local = packed_at.astimezone(timezone.get_default_timezone())
        text += f" It was packed at {local:%H:%M %Z} on {words.day(local)}: pull it."
    return Cause(order.subject, text, order.get_absolute_url(), order.ship_by)


def _follow_up(moves: list[Case]) -> None:
    webhooks.announce(moves)
    leases.wake(DESK_JOB)
    # A notification has neither the buyer's reason nor the items' titles.
    if opened := [case.order for case in moves if case.is_open and case.is_requested]:
        Order.objects.filter(pk__in=[one.pk for one in opened]).update(reread_at=timezone.now())
        for account_id in {order.account_id for order in opened}:
            leases.wake(REREAD_JOB, account_id)
    if gone := [case.order.order_id for case in moves if case.outcome == Ending.CANCELLED]:
        readback.hasten(sends.cancels().filter(subject_key__in=gone))
