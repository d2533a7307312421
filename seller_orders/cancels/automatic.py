"""Cancelling without a person, where an administrator has turned that on."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.utils import timezone

from seller_orders import hooks
from seller_orders.cancels import cancelling
from seller_orders.cases import actions
from seller_orders.models import Case, Order, Policy, Scan
from sellerhub.errors import Problem
from sellerhub.jobs.leases import Run
from sellerhub.outbox import actions as outbox_actions
from sellerhub.outbox.models import NO_PREVIOUS


def due_at(case: Case, policy: Policy) -> datetime | None:
    """Requests that were open when it was turned on get their full wait too."""
    if not policy.auto_cancel_since:
        return None
    waiting_since = max(case.opened_at, policy.auto_cancel_since)
    return waiting_since + timedelta(minutes=policy.auto_cancel_minutes)


def why_not(order: Order) -> str:
    """What keeps the order for a person. Asked when deciding, and again just before sending."""
    case = getattr(order, "case", None)
    if not case or not case.is_open or not case.is_requested:
        return "No request of the buyer's is open."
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


def hindrance(case: Case) -> str:
    """Why it will not be cancelled automatically as things stand, or ""."""
    if outbox_actions.latest(case.order.subject):
        return "A cancel was tried before."
    return why_not(case.order) or cancelling.obstacle(case, None, is_shipping=False)


def cancel_due(run: Run) -> None:
    policy = Policy.current()
    if not policy.auto_cancel_since:
        return
    due = []
    for case in Case.objects.open().filter(owner=None, held_at=None).for_display():
        moment = due_at(case, policy)
        if moment and moment <= timezone.now() and not case.cancel_state:
            due.append(case)
    for case in due:
        run.take_turn()
        if not hindrance(case):
            # A refusal means that something came between, and the case stays for a person.
            with suppress(Problem), actions.working_on(case.order_id) as order:
                cancelling.submit(actions.open_case(order), previous=NO_PREVIOUS, user=None)
