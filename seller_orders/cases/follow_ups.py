"""What a closed case still needs from a person, and the alerts that say so."""

from collections.abc import Sequence

from seller_orders.case_outcomes import CaseOutcome, FollowUp
from seller_orders.facts import ItemFacts, Status, item_names
from seller_orders.fold import RequestOutcome
from seller_orders.models import Case
from sellerhub.alerts.causes import Cause, reconcile

SHIPPED_KIND, ITEMS_KIND = "cancel_shipped", "cancel_items"


def needed(case: Case) -> str:
    """Return the case's `FollowUp`, or "". It lasts until Amazon's record or a person ends it."""
    if case.is_open or case.order.status == Status.CANCELLED:
        return ""
    if case.resolved != FollowUp.SHIPPED and _has_shipped_unwanted(case):
        return FollowUp.SHIPPED
    if items_to_ship(case):
        return FollowUp.SHIP_ITEMS
    return FollowUp.CANCEL_ITEMS if not case.resolved and _items_to_cancel(case) else ""


def advice(case: Case) -> str:
    """Say what happened and what to do about it, for a case that has a follow-up."""
    order = case.order
    if case.follow_up == FollowUp.CANCEL_ITEMS:
        return (
            f"Cancel {item_names(_items_to_cancel(case))} of order {order} in Seller Central. The "
            "buyer asked for that, and Amazon does not show it cancelled yet."
        )
    if case.follow_up == FollowUp.SHIP_ITEMS:
        return (
            f"The buyer withdrew the request for {item_names(items_to_ship(case))} of order "
            f"{order}. Ship that too, unless you have already cancelled it in Seller Central."
        )
    if not _was_requested(case):
        why = "it was on hold"
    elif order.facts.asks_for_part or case.decision:
        why = f"the buyer asked to cancel {item_names(_unwanted_items(case))}"
    else:
        why = "the buyer asked to cancel it"
    return (
        f"Order {order} shipped although {why}. Pull the parcel if it is still here. If it has "
        "left, recall it or ask the buyer to refuse or return it. Then refund the buyer in "
        "Seller Central, unless Amazon already has."
    )


def refresh_alerts(cases: Sequence[Case]) -> None:
    """Open and close the follow-up alerts of these cases, and of no others."""
    causes: dict[str, list[Cause]] = {SHIPPED_KIND: [], ITEMS_KIND: []}
    for case in cases:
        if case.follow_up:
            kind = SHIPPED_KIND if case.follow_up == FollowUp.SHIPPED else ITEMS_KIND
            causes[kind].append(Cause(case.order.subject, advice(case), case.get_absolute_url()))
    for kind, of_kind in causes.items():
        reconcile(kind, of_kind, among={case.order.subject for case in cases})


def _was_requested(case: Case) -> bool:
    request = getattr(case.order, "cancel_request", None)
    return bool(request and (case.decision or request.outcome == RequestOutcome.SHIPPED))


def _unwanted_items(case: Case) -> list[ItemFacts]:
    facts = case.order.facts
    if case.decision == CaseOutcome.SHIP_REST:
        return [item for item in facts.items if item.item_id in case.decided_items]
    return facts.requested_items


def _has_shipped_unwanted(case: Case) -> bool:
    """Whether a requested or held item has shipped without a person's approval."""
    if case.decision != CaseOutcome.SHIP_REST:
        if case.decision or case.outcome != CaseOutcome.SHIPPED:
            return False
        if case.held_at or not _was_requested(case):
            return bool(case.held_at)
    items = _unwanted_items(case)  # none if the request named no item
    return not items or any(map(case.order.facts.has_shipped, items))


def _items_to_cancel(case: Case) -> list[ItemFacts]:
    return (
        _still_open(case, _unwanted_items(case)) if case.decision == CaseOutcome.SHIP_REST else []
    )


def items_to_ship(case: Case) -> list[ItemFacts]:
    """Return the unshipped items that were left out until the buyer withdrew the request."""
    wanted = [item for item in case.order.facts.items if item.item_id in case.items_wanted_again]
    return _still_open(case, [item for item in wanted if not item.cancel_requested])


def _still_open(case: Case, items: list[ItemFacts]) -> list[ItemFacts]:
    """Return those of the items that are neither cancelled nor shipped."""
    facts = case.order.facts
    return [item for item in items if not (facts.is_cancelled(item) or facts.has_shipped(item))]
