"""Acknowledgements from other software, which may repeat a request whose reply it missed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sellerhub.errors import Problem
from sellerhub.outbox import actions, states
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from vendor_orders.acknowledgements import (
    acknowledging,
    line_state,
    payload,
    preflight,
    review_notes,
)
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Answer, Pool, PurchaseOrder


@dataclass(frozen=True)
class Outcome:
    submission: Submission
    is_new: bool
    warnings: list[Finding]


def acknowledge(
    order: PurchaseOrder, typed: Mapping[str, LineAnswer], *, revision: int, previous: int
) -> Outcome:
    """Queue the answers as the PO's form does, unless the same ones are already submitted."""
    warnings = _warnings(order, typed)  # which decide nothing, and so need no lock
    with acknowledging.locked(order) as held:
        order = held.order
        last = actions.latest(order.subject)
        # What this very request made, whatever came of it; or else what is in effect.
        made = Submission.objects.about(order.subject).filter(previous=previous).first()
        for earlier in (made, last if last and last.state not in states.VOID else None):
            if earlier and earlier.revision == revision and _has_answers(earlier, order, typed):
                return Outcome(earlier, is_new=False, warnings=[])
        _require_no_conflict(order, last, previous)
        queued = acknowledging.submit_locked(
            held, typed, revision=revision, previous=previous, user=None
        )
    return Outcome(queued, is_new=True, warnings=warnings)


def _warnings(order: PurchaseOrder, typed: Mapping[str, LineAnswer]) -> list[Finding]:
    pool, line_states = Pool.objects.of(order.account), line_state.of_order(order)
    plan = preflight.check(payload.facts_of(order, line_states), typed)
    if plan.blockers:
        return []
    agreed = review_notes.agreed_prices(pool, order, line_states)
    return plan.findings + review_notes.of(pool, order, line_states, plan.answers, agreed)


def _has_answers(
    submission: Submission, order: PurchaseOrder, typed: Mapping[str, LineAnswer]
) -> bool:
    """Whether the submission left each typed line with that answer.

    An amendment carries only the lines that changed, so the others are compared with what was in
    effect before it.
    """
    carried = {row.line_id: row.values for row in Answer.objects.filter(submission=submission)}
    for one in line_state.of_order(order, before=submission):
        if answer := typed.get(one.line.key):
            sent = answer if answer.cost is not None else replace(answer, cost=one.line.cost)
            if sent != carried.get(one.line.pk, one.effective):
                return False
    return True


def _require_no_conflict(order: PurchaseOrder, last: Submission | None, previous: int) -> None:
    """Refuse to overrule what the caller has not seen, or what is for a person to decide."""
    if not last and previous != NO_PREVIOUS:
        raise Problem("previous: The PO has no acknowledgement yet: leave this out.")
    if last and last.pk != previous:
        raise Problem(
            f"previous: The PO's latest acknowledgement is {last.pk} ({last.state}). "
            "To send another after it, give that number."
        )
    if last and last.state in states.IN_DOUBT:
        raise Problem(
            f"Amazon may or may not have applied acknowledgement {last.pk}: "
            "a person has to decide on the PO's page."
        )
    drafts = Answer.objects.filter(line__order=order, submission=None, is_pinned=True)
    if draft := drafts.first():
        raise Problem(
            f"{draft.saved_by or 'Someone'} has drafted line {draft.line.key}: "
            "a person has to send or discard that draft first."
        )
