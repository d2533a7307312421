"""What an order's page says about its case."""

from dataclasses import dataclass
from datetime import datetime

from django.utils.html import format_html

from seller_orders import hooks
from seller_orders.cancels import automatic, cancelling
from seller_orders.case_outcomes import CaseOutcome
from seller_orders.cases import actions, follow_ups
from seller_orders.models import Case, Order, Policy
from sellerhub.outbox.models import Submission
from sellerhub.ui import tags


@dataclass(frozen=True)
class Step:
    """One step in the progress bar of an open case."""

    label: str
    detail: str = "not yet"
    is_done: bool = False


def context(order: Order, last: Submission | None, *, can_ship: bool) -> dict[str, object]:
    """Return the context for case.html or closed_case.html. `last` is the latest cancel."""
    case = Case.objects.filter(order=order).for_display().first()
    if not case:
        return {"case": None}
    notes = hooks.notes([order.pk])[order.pk]
    shared = {"case": case, "packed": actions.packed_fingerprint(case), "case_notes": notes}
    if not case.is_open:
        return shared | {
            "origin": _origin(case),
            "outcome_note": _outcome_note(case, can_ship=can_ship),
            "can_reopen": actions.can_reopen(case),
            "follow_up": follow_ups.advice(case) if case.follow_up else "",
        }
    obstacle = cancelling.obstacle(case, last, is_shipping=cancelling.is_shipping(order))
    return shared | {
        "request_sentence": _request_sentence(case),
        "steps": _steps(case, last),
        "obstacle": obstacle,
        "automatic_notice": _automatic_notice(case, obstacle),
    }


def _request_sentence(case: Case) -> str:
    return format_html(
        "The buyer asked to cancel{}{}{}.",
        " some of the items" if case.order.facts.asks_for_part else "",
        format_html(" {}", tags.ago(case.asked_at)) if case.asked_at else "",
        f": “{case.reason}”" if case.reason else "",
    )


def _steps(case: Case, last: Submission | None) -> list[Step]:
    steps = [
        Step("Claimed", f"by {case.owner}", is_done=True) if case.owner else Step("Claimed"),
        _timed_step("Warehouse stopped", case.stopped_at if case.is_stopped else None),
    ]
    if case.order.facts.asks_for_part and not case.is_cancelling:
        return [
            *steps,
            Step("Items cancelled", "by you, in Seller Central"),
            Step("The rest shipped"),
        ]
    sent_at = last.sent_at if last and case.is_cancelling else None
    return [*steps, _timed_step("Cancel sent", sent_at), Step("Confirmed by Amazon")]


def _timed_step(label: str, done_at: datetime | None) -> Step:
    return Step(label, tags.ago(done_at), is_done=True) if done_at else Step(label)


def _automatic_notice(case: Case, shown_obstacle: str) -> str:
    """Say whether the order will be cancelled automatically, or return "" if that is off."""
    due_at = automatic.due_at(case, Policy.current())
    if not due_at:
        return ""
    if obstacle := automatic.obstacle(case):
        reason = "" if obstacle == shown_obstacle else f" {obstacle}"
        return f"It will not be cancelled automatically.{reason}"
    return format_html(
        "It will be cancelled automatically {}, unless someone claims or scans it. {}",
        tags.at(due_at),
        hooks.awaited(case.order, due_at),
    )


def _origin(case: Case) -> str:
    """Say why the closed case was opened."""
    if hasattr(case.order, "cancel_request"):
        return "The buyer asked to cancel."
    return "It was on hold." if case.hold_reason else "No buyer asked for it."


def _outcome_note(case: Case, *, can_ship: bool) -> str:
    """Say what the outcome means for shipping the order, or return ""."""
    if can_ship and (left_out := case.order.left_out):
        skus = "; ".join(item.sku or item.item_id for item in left_out)
        return f"Leave these out of the parcel: {skus}."
    if can_ship and case.outcome == CaseOutcome.WITH_CARRIER:
        return "Confirm the shipment, and ask the buyer to refuse or return the parcel."
    if case.outcome == CaseOutcome.WITHDRAWN and case.is_requested:
        return "A person recorded that. Amazon still shows the request."
    return ""
