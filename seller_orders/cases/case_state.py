"""Deriving each case from its order, and updating its alerts and hold webhooks to match."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from seller_orders import case_outcomes, hooks
from seller_orders.case_outcomes import SHIPPABLE, CaseOutcome, OpenRequest
from seller_orders.cases import follow_ups, hold_webhooks
from seller_orders.facts import TO_SHIP
from seller_orders.fold import RequestOutcome
from seller_orders.models import Case, Order, outgoing
from seller_orders.models.cases import progress_annotations
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.bulk import Among
from sellerhub.db import upsert
from sellerhub.jobs import leases
from sellerhub.outbox import readback
from sellerhub.staff import audit
from sellerhub.ui import words

ALERT_KIND = "cancel_request"
CASES_JOB, REREAD_JOB = "cancel-desk", "order-details"

_STORED_FIELDS = tuple(
    one.name for one in Case._meta.concrete_fields if one.name not in ("id", "order")
)
# Built once, since that takes longer than running them.
_ORDERS = Order.objects.in_full().annotate(**progress_annotations())
_FAILED_OVERRIDES = Case.objects.with_failed_override()


@dataclass
class _Effects:
    """The cases of one batch that need a webhook, a new alert or a read from Amazon."""

    for_webhooks: list[Case] = field(default_factory=list)
    asked_for_more: list[Case] = field(default_factory=list)
    to_reread: list[Case] = field(default_factory=list)


def refresh(order_pks: Collection[int]) -> None:
    """Create or update the cases of these orders. Call with the orders locked.

    The batch shares its queries. Only a case that was closed for a shipment costs one of its own.
    """
    in_batch = Order.objects.filter(Among("pk", order_pks))
    asked_or_held = in_batch.filter(Q(case__isnull=False) | Q(cancel_request__isnull=False))
    # Most orders have no request or case, and this query is far cheaper than the next.
    if not (concerned := list(asked_or_held.values_list("pk", flat=True))):
        return
    cases, changed, effects = [], [], _Effects()
    for order in _ORDERS.filter(pk__in=concerned):
        case = getattr(order, "case", None) or Case(order=order)
        before = _stored_values(case)
        if _has_failed_override(case):
            _end_override(case)
        _update(case, effects)
        cases.append(case)
        if _stored_values(case) != before:
            changed.append(case)
    upsert(changed, unique=["order"], update=_STORED_FIELDS)
    _refresh_alerts(cases, renew=effects.asked_for_more)
    _apply_effects(effects)


def reopen_failed_overrides(**_signal: object) -> None:
    """Reopen the cases that were closed for a shipment which has since failed."""
    if pks := list(_FAILED_OVERRIDES.values_list("order", flat=True)):
        with transaction.atomic():
            refresh([order.pk for order in Order.objects.filter(pk__in=pks).locked()])


def open_request(order: Order) -> OpenRequest | None:
    """Return the buyer's request if it is open."""
    request = getattr(order, "cancel_request", None)
    return (
        OpenRequest.of(order.facts, request.requested_at) if request and request.is_open else None
    )


def _stored_values(case: Case) -> list[object]:
    """Return the values that `refresh` stores, so that unchanged cases can be skipped."""
    return [case.serializable_value(name) for name in _STORED_FIELDS]


def _has_failed_override(case: Case) -> bool:
    is_override = case.override_after_package is not None
    return is_override and _FAILED_OVERRIDES.filter(pk=case.pk).exists()


def _end_override(case: Case) -> None:
    case.undo_decision(restore_hold=True)
    text = "The decision to ship despite the case no longer holds: the shipment did not go through."
    audit.record(user=None, subject=case.order.subject, action="reopened", text=text)


def _update(case: Case, effects: _Effects) -> None:
    """Recompute the case in memory, and note in `effects` what has to follow from that."""
    old_outcome, wanted_again, announced = case.outcome, case.items_wanted_again, case.announced
    _recheck_decision(case)
    _set_outcome(case)
    case.follow_up = follow_ups.needed(case)
    case.announced = _announcement(case)
    outcome_changed = case.outcome != old_outcome and bool(old_outcome or case.is_open)
    has_other_items = (
        announced is not None and announced["leave_out"] != case.announced["leave_out"]
    )
    if outcome_changed or (has_other_items and _is_to_ship(case)):
        effects.for_webhooks.append(case)
    requested = open_request(case.order) if case.is_open else None
    has_grown = bool(
        requested
        and not outcome_changed
        and announced
        and requested.goes_beyond(announced["asked"])
    )
    if has_grown:
        case.opened_at = timezone.now()  # so that automatic cancelling waits its full time
        effects.asked_for_more.append(case)
    # A notification has neither the buyer's reason nor the items' titles, and it cannot tell a
    # request that was withdrawn from an item that was cancelled.
    if (requested and outcome_changed) or has_grown or case.items_wanted_again != wanted_again:
        effects.to_reread.append(case)


def _is_to_ship(case: Case) -> bool:
    return case.outcome in SHIPPABLE and case.order.status in TO_SHIP


def _announcement(case: Case) -> dict[str, Any]:
    """Return the value for `Case.announced`, by which the next refresh detects changes."""
    requested = open_request(case.order)
    return {
        "asked": requested.to_json() if requested else None,
        "leave_out": [item.item_id for item in case.order.left_out],
    }


def _recheck_decision(case: Case) -> None:
    """Undo or narrow a person's decision where the buyer's request has changed since."""
    request, facts = getattr(case.order, "cancel_request", None), case.order.facts
    if not case.decision or not request:
        return
    # SellerHub may hear of a new request and of the shipment at the same time.
    if request.outcome in (RequestOutcome.OPEN, RequestOutcome.SHIPPED):
        requested = OpenRequest.of(facts, request.requested_at)
        # Amazon may drop its flags at shipment, and then only the request's time is known.
        is_new = requested.goes_beyond if facts.asks_to_cancel else requested.is_later_than
        if is_new(case.decided_on):
            case.undo_decision(restore_hold=case.override_after_package is not None)
    is_rest = case.decision == CaseOutcome.SHIP_REST and not case.resolved
    if is_rest and request.outcome in (RequestOutcome.OPEN, RequestOutcome.WITHDRAWN):
        _restore_withdrawn_items(case)


def _restore_withdrawn_items(case: Case) -> None:
    """Stop leaving out the items that the buyer no longer asks to cancel."""
    facts, decided = case.order.facts, set(case.decided_items)
    unwanted = {
        item.item_id for item in facts.items if item.cancel_requested or facts.is_cancelled(item)
    }
    if withdrawn := decided - unwanted:
        case.items_wanted_again = sorted({*case.items_wanted_again, *withdrawn})
        case.decided_on = (case.decided_on or {}) | {"items": sorted(decided & unwanted)}
        if not case.decided_items:
            case.undo_decision(restore_hold=False)


def _set_outcome(case: Case) -> None:
    """Set the case's outcome and times. Opening it resets its owner and steps."""
    request, now = getattr(case.order, "cancel_request", None), timezone.now()
    old_outcome = case.outcome
    case.outcome = case_outcomes.derive(
        case.order.facts,
        request=request.outcome if request else "",
        decision=case.decision,
        is_held=bool(case.held_at),
        is_cancelling=case.order.is_cancelling,
    )
    if case.is_hold_alone:
        case.asked_at = case.held_at
    elif request:
        case.asked_at = request.requested_at
    if case.is_open and old_outcome != CaseOutcome.OPEN:
        # An earlier stop no longer counts: the parcel was released when the case closed.
        case.opened_at, case.closed_at, case.resolved = now, None, ""
        case.owner = case.stopped_at = case.pulled_up_to = case.touched_at = None
    elif not case.is_open and not case.closed_at:
        is_closed_by_amazon = request and not case.decision and not case.held_at
        case.closed_at = (request and is_closed_by_amazon and request.closed_at) or now


def _refresh_alerts(cases: list[Case], *, renew: list[Case]) -> None:
    # Only an alert that opens is sent to email and chat, so these are closed first.
    if renew:
        reconcile(ALERT_KIND, [], among={case.order.subject for case in renew})
    causes = [_cause(case, case.order.packed_at) for case in cases if case.is_open]
    reconcile(ALERT_KIND, causes, among={case.order.subject for case in cases})
    follow_ups.refresh_alerts(cases)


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


def _apply_effects(effects: _Effects) -> None:
    """Queue webhooks, schedule re-reads, and check the cancels of cancelled orders at once."""
    if effects.for_webhooks:
        hold_webhooks.announce(effects.for_webhooks)
        leases.wake(CASES_JOB)
        for tell in hooks.ON_CASE_CHANGE:
            tell()
    if unread := [case.order for case in effects.to_reread]:
        Order.objects.filter(pk__in=[one.pk for one in unread]).update(reread_at=timezone.now())
        for account_id in {order.account_id for order in unread}:
            leases.wake(REREAD_JOB, account_id)
    ended = [case for case in effects.for_webhooks if case.outcome == CaseOutcome.CANCELLED]
    if cancelled_ids := [case.order.order_id for case in ended]:
        readback.schedule_now(outgoing.cancels().filter(subject_key__in=cancelled_ids))
