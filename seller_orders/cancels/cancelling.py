"""The rules for whether an order may be cancelled, and putting its cancel in the outbox."""

from collections.abc import Callable, Sequence
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from seller_orders import hooks
from seller_orders.cases import actions
from seller_orders.facts import Channel, Facts, Status, item_names
from seller_orders.models import Case, Order, outgoing
from sellerhub.accounts import clients
from sellerhub.bulk import in_turns
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.outbox import actions as outbox_actions
from sellerhub.outbox import senders, states
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.outbox.states import State
from sellerhub.staff.models import User

REFUNDS = "a cancel after a shipment would refund the whole order"
HAS_SHIPPED = (Status.SHIPPED, Status.PARTIALLY_SHIPPED)
GATHER_WITHIN = timedelta(seconds=30)  # after which a cancel goes, even if the others never came


def why_not(facts: Facts, *, by_hold: bool) -> str:
    """Return why an order with these facts cannot be cancelled, or "".

    Missing facts are no obstacle here. `by_hold` means that a hold, not a buyer's request, is the
    reason for the cancel.
    """
    has_shipped = any(item.shipped for item in facts.items)
    if facts.channel == Channel.AMAZON:
        return "Amazon fulfils this order, so only Amazon can cancel it."
    if facts.status == Status.CANCELLED:
        return "The order is already cancelled."
    if has_shipped or facts.status in HAS_SHIPPED:
        what = "The order" if facts.status == Status.SHIPPED else "Part of the order"
        return f"{what} has shipped, and {REFUNDS}: deal with it in Seller Central."
    if facts.status not in ("", Status.UNSHIPPED):
        return (
            f"Amazon shows it as {facts.amazon_status}, and only an unshipped one can be cancelled."
        )
    if facts.asks_for_part:
        return (
            f"The buyer asks to cancel only {item_names(facts.requested_items)}, and SellerHub can "
            "cancel only whole orders: cancel that part in Seller Central, and ship the rest."
        )
    if not facts.asks_to_cancel and not by_hold:
        return "Amazon no longer shows a request: the buyer may have withdrawn it."
    return ""


def why_not_live(facts: Facts, *, by_hold: bool) -> str:
    """Like `why_not`, for the read just before sending, which must also be complete."""
    is_complete = facts.status and facts.channel and facts.marketplace_id and facts.items
    incomplete = "Amazon's reply leaves out part of the order: cancel it in Seller Central."
    return why_not(facts, by_hold=by_hold) or ("" if is_complete else incomplete)


def why_not_stored(order: Order, *, by_hold: bool) -> str:
    """Like `why_not`, for the stored order and its packages.

    Both checks are needed: a read can lag behind a notification or a confirmed shipment.
    """
    if order.packages.filter(submission__state=State.CONFIRMED).exists():
        return f"A shipment of it is confirmed, and {REFUNDS}: deal with it in Seller Central."
    return why_not(order.facts, by_hold=by_hold)


def obstacle(case: Case, last: Submission | None, *, is_shipping: bool) -> str:
    """Return why a cancel cannot be submitted now, or "". `last` is the order's latest cancel."""
    account = case.order.account
    if not case.is_open:
        return f"Its case is closed ({case.get_outcome_display()})."
    if last and last.state in states.UNDER_WAY:
        return "A cancel is already being sent."
    if is_shipping:
        return f"A shipment of it is being sent to Amazon, and {REFUNDS}: wait, or withdraw it."
    if refusal := why_not(case.order.facts, by_hold=case.is_hold_alone):
        return refusal
    try:
        clients.require_connected(account)
    except Problem as problem:
        return str(problem)
    if not account.partner_id:
        return f"{account} has no merchant token, which a cancel needs: set its partner id."
    return ""


def is_shipping(order: Order) -> bool:
    """Whether a shipment confirmation of this order is being sent, or is in doubt."""
    return order.packages.in_flight().exists()


def warning(case: Case) -> str:
    """Return another app's warning about the order, unless the warehouse is marked stopped."""
    return "" if case.stopped_at else hooks.veto(case.order)


def cancel(
    order_pk: int, *, previous: int, by_hold: bool, packed: str, was_warned: bool, user: User
) -> Submission:
    """Submit a person's cancel, and mark the warehouse stopped.

    `previous`, `by_hold`, `packed` and `was_warned` describe what the review page showed. Raises
    Problem if any of that has changed, so that nobody cancels on outdated information.
    """
    with actions.locked_order(order_pk) as order:
        case = actions.open_case(order)
        if case.is_hold_alone and not by_hold:
            raise Problem("The buyer's request is gone, and only the hold is left: look again.")
        actions.require_parcel_shown(order, packed)
        if not was_warned and (text := warning(case)):
            raise Problem(f"{text} The review did not show that: look again.")
        actions.stop(case, user)
        actions.claim_if_unowned(case, user)
        return submit(case, previous=previous, user=user)


def together(orders: Sequence[Order], cancel_one: Callable[[Order], Submission | None]) -> int:
    """Submit cancels one at a time, and return how many there were.

    The worker gets them all at once, so that it makes few feeds: Amazon allows few.
    """
    made = []
    for order in in_turns(orders):
        with transaction.atomic():
            if submission := cancel_one(order):
                submission.row.update(next_step_at=timezone.now() + GATHER_WITHIN)
                made.append(submission)
    waiting = Submission.objects.filter(pk__in=[one.pk for one in made], state=State.PENDING)
    waiting.update(next_step_at=timezone.now())
    for account_id in {one.account_id for one in made}:
        leases.wake(senders.send_job(outgoing.CANCEL), account_id)
    return len(made)


def submit(case: Case, *, previous: int, user: User | None) -> Submission:
    """Put the cancel in the outbox. With no user it is automatic.

    Call inside `actions.locked_order`.
    """
    order = case.order
    last = outbox_actions.latest(order.subject)
    if (last.pk if last else NO_PREVIOUS) != previous:
        raise outbox_actions.AlreadySubmitted(last)
    if refusal := obstacle(case, last, is_shipping=is_shipping(order)):
        raise Problem(refusal)
    if case.is_hold_alone:
        summary = "Cancel the held order at Amazon, which counts against the cancellation rate."
    else:
        summary = (
            f"Cancel the order at Amazon{'' if user else ' automatically'}, as the buyer asks."
        )
    return outbox_actions.submit(
        kind=outgoing.CANCEL,
        subject=order.subject,
        previous=previous,
        revision=0,
        payload={"by_hold": case.is_hold_alone, "automatic": user is None},
        summary=summary,
        user=user,
    )
