"""Corrections that an administrator records on an order while Amazon cannot be reached.

A fix is stored as an observation. It overrides earlier observations until a person undoes it or
Amazon reports something different.
"""

import uuid
from contextlib import suppress
from dataclasses import replace

from django.utils import timezone

from seller_orders import fold
from seller_orders.cancels import cancelling
from seller_orders.cases import actions
from seller_orders.facts import Facts, ItemFacts, Source, Status
from seller_orders.fold import Snapshot
from seller_orders.models import Order, outgoing
from seller_orders.sync import observations
from seller_orders.sync.observations import NewObservation
from sellerhub.errors import Problem
from sellerhub.outbox import actions as outbox_actions
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff import audit
from sellerhub.staff.models import User

WITHDRAWAL = Facts(cancel_requested=False)


def why_not(order: Order, correction: Facts) -> str:
    """Return why this fix would change nothing, or "" if it can be recorded."""
    if correction.status:
        return f"It is already {order.status}." if correction.status == order.status else ""
    request = getattr(order, "cancel_request", None)
    return "" if request and request.is_open else "It has no open request to withdraw."


def record(order_pk: int, correction: Facts, *, user: User) -> None:
    """Store a fix on the order, and withdraw the pending submissions that it rules out."""
    with actions.locked_order(order_pk) as order:
        if refusal := why_not(order, correction):
            raise Problem(refusal)
        text = f"Recorded it as {correction.status}."
        if correction == WITHDRAWAL:
            text = "Recorded that the buyer withdrew the request."
            items = order.items.all()
            cleared = (ItemFacts(item_id=one.item_id, cancel_requested=False) for one in items)
            correction = replace(correction, items=tuple(cleared))
        now = timezone.now()
        snapshot = Snapshot(max(now, order.changed_at or now), Source.FIX, correction)
        key = f"fix {uuid.uuid4()}"
        observations.observe(
            [
                NewObservation(
                    account_id=order.account_id, order_id=order.order_id, key=key, snapshot=snapshot
                )
            ]
        )
        audit.record(user=user, subject=order.subject, action="fixed", text=text)
        _withdraw_contradicted_submissions(Order.objects.in_full().get(pk=order_pk), user)


def _withdraw_contradicted_submissions(order: Order, user: User) -> None:
    """Withdraw the pending cancels and shipments that contradict the fix.

    Otherwise they would still be sent, because the read before sending would overrule the fix.
    """
    waiting = Submission.objects.filter(account=order.account_id, state=State.PENDING)
    ruled_out = [
        cancel
        for cancel in waiting.filter(kind=outgoing.CANCEL, subject_key=order.order_id)
        if cancelling.why_not_stored(order, by_hold=cancel.payload["by_hold"])
    ]
    if order.status == Status.CANCELLED:
        ruled_out += waiting.filter(package__order=order)
    for submission in ruled_out:
        with suppress(Problem):  # it was sent a moment ago, which the order's page shows
            outbox_actions.withdraw(submission, user=user)


def undo_all(order_pk: int, *, user: User) -> None:
    """Remove every fix from the order, which restores Amazon's last record of it."""
    with actions.locked_order(order_pk) as order:
        removed, _ = order.observations.filter(source=Source.FIX).delete()
        if not removed:
            raise Problem("It has no fix to undo.")
        observations.derive_again(order)
        text = "Undid the fixes made in the admin."
        audit.record(user=user, subject=order.subject, action="took back", text=text)


def amazons_version(order: Order) -> str:
    """Describe Amazon's last record of the order if a fix hides it, or return ""."""
    if not order.observations.filter(source=Source.FIX).exists():
        return ""
    amazons = fold.fold(row.snapshot for row in order.observations.exclude(source=Source.FIX)).facts
    shown = order.facts
    if (amazons.status, amazons.asks_to_cancel) == (shown.status, shown.asks_to_cancel):
        return ""
    return amazons.describe() or "No status."
