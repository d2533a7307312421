"""The outbox's sender for shipment confirmations.

Each package takes one call, and is confirmed when Amazon's order shows its tracking number.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta

from seller_orders import codes
from seller_orders.facts import Facts, Status
from seller_orders.models import Order, Package, outgoing
from seller_orders.shipments import shipping
from seller_orders.sync import before_sending, inputs
from sellerhub.http import Reply
from sellerhub.jobs.leases import Run
from sellerhub.outbox import actions
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import Explanation, Resending, Sender, Stale, Verdict
from sellerhub.outbox.states import IN_DOUBT, State
from sellerhub.spapi import orders as orders_api
from sellerhub.spapi.client import Client
from sellerhub.staff.models import User
from sellerhub.subjects import Subject

# How long Amazon may take to show the package on the order.
PROCESSING_TIME = timedelta(minutes=15)


def _package(submission: Submission) -> Package:
    return Package.objects.select_related("order").get(submission=submission)


def _has_tracking_number(live: inputs.Live, package: Package) -> bool:
    return package.tracking in map(codes.normalize, live.tracking.values())


def prepare(run: Run, submission: Submission) -> dict[str, object]:
    """Re-read the order, and return what the call needs. Raises Stale if it may not be sent."""
    package = _package(submission)
    before_sending.wait_for_cancels(run)
    live = before_sending.read_before_sending(run, package.order, with_packages=True)
    if _has_tracking_number(live, package):
        raise Stale("Amazon already shows this tracking number.", needs_person=False)
    if str(package.number) in live.tracking:
        raise Stale("Another package at Amazon has its number: confirm it again for a new one.")
    if refusal := _why_not(live.facts, package):
        raise Stale(refusal)
    if not live.facts.marketplace_id:
        raise Stale("Amazon names no marketplace for it: confirm it in Seller Central.")
    return {"order": package.order.order_id, "marketplace": live.facts.marketplace_id}


def _why_not(facts: Facts, package: Package) -> str:
    left = {item.item_id: (item.quantity or 0) - (item.shipped or 0) for item in facts.items}
    return shipping.why_not(facts) or shipping.excess(facts, package.quantities, left)


def lock(batch: Sequence[Submission]) -> None:
    before_sending.lock(batch[0].account_id, (shipping.order_id_of(one.subject) for one in batch))


def verify(submission: Submission) -> None:
    if refusal := why_not_stored(submission):
        raise Stale(refusal)


def why_not_stored(submission: Submission) -> str:
    """Return why the stored order rules out this shipment, or "".

    The live read is not enough: it can lag behind a notification, and it knows nothing of holds.
    """
    package = _package(submission)
    order = before_sending.find(submission.account_id, package.order.order_id)
    return _why_not(order.facts, package) or shipping.objection(order, package.quantities)


def submit_again(submission: Submission, user: User) -> None:
    package = _package(submission)
    parcel = shipping.Parcel(
        carrier=package.carrier,
        tracking=package.tracking,
        quantities=package.quantities,
        method=submission.payload.get("shippingMethod", ""),
        shipped_at=datetime.fromisoformat(submission.payload["shipDate"]),
    )
    try:
        shipping.confirm(package.order_id, [parcel], user=user, shared=[package.tracking])
    except shipping.AlreadyConfirmed:
        raise actions.AlreadySubmitted(actions.latest(submission.subject)) from None


def send(client: Client, batch: Sequence[Submission]) -> tuple[str, Reply]:
    (one,) = batch
    order_id, marketplace = one.baseline["order"], one.baseline["marketplace"]
    reply = orders_api.confirm_shipment(client, order_id, marketplace, one.payload)
    return reply.request_id, reply


def check(run: Run, submission: Submission) -> Verdict:
    if before_sending.cancels_go_first(run):
        return Verdict(record_was_read=False)
    package = _package(submission)
    live = inputs.read(package.order, run.client, with_packages=True)
    return Verdict(State.CONFIRMED if _has_tracking_number(live, package) else None)


def explain(submission: Submission) -> Explanation | None:
    """Replace the advice to send it again, if the order may no longer ship."""
    would_send_again = submission.state in (*IN_DOUBT, State.REFUSED)
    if would_send_again and (refusal := why_not_stored(submission)):
        return Explanation(submission.get_state_display(), f"{refusal} Do not send it again.")
    return None


def closed(subjects: Sequence[Subject]) -> set[Subject]:
    """Return the packages whose orders have shipped, and so need no alert."""
    order_ids = [shipping.order_id_of(subject) for subject in subjects]
    shipped = Order.objects.filter(order_id__in=order_ids, status=Status.SHIPPED)
    done = set(shipped.values_list("account", "order_id"))
    return {one for one in subjects if (one.account_id, shipping.order_id_of(one)) in done}


SENDER = Sender(
    kind=outgoing.SHIPMENT,
    noun="The shipment of {}",
    batch_size=1,
    confirm_within=timedelta(minutes=30),
    # Each is re-read first, at 30 a minute, so the end of a large file waits its turn.
    alert_after=timedelta(hours=1),
    link=lambda subject: before_sending.link(subject.account_id, shipping.order_id_of(subject)),
    prepare=prepare,
    lock=lock,
    verify=verify,
    send=send,
    check=check,
    closed=closed,
    explain=explain,
    resending=Resending(
        processing_time=PROCESSING_TIME, why_not=why_not_stored, submit_again=submit_again
    ),
)
