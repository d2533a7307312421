"""Automatic cancelling of requested orders, if an administrator has turned it on."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.utils import timezone

from seller_orders import hooks
from seller_orders.cancels import cancelling
from seller_orders.cases import actions
from seller_orders.models import Case, Order, Policy, Scan
from sellerhub.bulk import in_turns
from sellerhub.errors import Problem
from sellerhub.jobs.leases import Run
from sellerhub.outbox import actions as outbox_actions
from sellerhub.outbox.models import NO_PREVIOUS


def due_at(case: Case, policy: Policy) -> datetime | None:
    """Return when the case is to be cancelled, or None if automatic cancelling is off.

    A case that was already open when it was turned on also gets the full waiting time.
    """
    if not policy.auto_cancel_since:
        return None
    waiting_since = max(case.opened_at, policy.auto_cancel_since)
    return waiting_since + timedelta(minutes=policy.auto_cancel_minutes)


def why_not(order: Order) -> str:
    """Return why a person has to handle this order, or "".

    This is checked when the cancel is submitted, and again just before it is sent.
    """
    case = getattr(order, "case", None)
    if not case or not case.is_open or not case.is_requested:
        return "The buyer has no open cancel request."
    if case.held_at:
        return "A person has put it on hold."
    if case.owner:
        return f"{case.owner} has claimed it."
    if order.facts.asks_for_part:
        return "The request is for only some items."
    if Scan.objects.of_parcels().filter(order_id=order.order_id).exists():
        return "It has been scanned, so a parcel may exist."
    if order.packages.exists():
        return "Someone has confirmed a shipment of it, or tried to."
    return hooks.veto(order)


def obstacle(case: Case) -> str:
    """Return why the case cannot be cancelled automatically now, or ""."""
    if outbox_actions.latest(case.order.subject):
        return "A cancel was tried before."
    return why_not(case.order) or cancelling.obstacle(case, None, is_shipping=False)


def cancel_due(run: Run) -> None:
    """Submit a cancel for each unclaimed case whose waiting time is over."""
    policy = Policy.current()
    if not policy.auto_cancel_since:
        return
    due = []
    for case in Case.objects.open().filter(owner=None, held_at=None).for_display():
        moment = due_at(case, policy)
        if moment and moment <= timezone.now() and not case.cancel_state:
            due.append((case, moment))
    for case, moment in in_turns(due):
        run.checkpoint()
        if not obstacle(case) and not hooks.awaited(case.order, moment):
            # A Problem means that the case has just changed, so it is left for a person.
            with suppress(Problem), actions.locked_order(case.order_id) as order:
                cancelling.submit(actions.open_case(order), previous=NO_PREVIOUS, user=None)
