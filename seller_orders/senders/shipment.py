"""Shipments: one call a package, confirmed when the order shows its tracking number."""

from collections.abc import Sequence
from datetime import timedelta

from seller_orders import codes, shipping, sources
from seller_orders.facts import Status
from seller_orders.models import Order, Package, sends
from seller_orders.senders import orders
from sellerhub.jobs.leases import Run
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import Sender, Stale, Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import orders as orders_api
from sellerhub.spapi.client import Client
from sellerhub.spapi.transport import Reply
from sellerhub.staff.subjects import Subject


def _package(submission: Submission) -> Package:
    return Package.objects.select_related("order").get(submission=submission)


def _shows(live: sources.Live, package: Package) -> bool:
    return package.tracking in map(codes.tidy, live.tracking.values())


def prepare(run: Run, submission: Submission) -> dict[str, object]:
    package = _package(submission)
    live = orders.read_before_sending(run, package.order, with_packages=True)
    if _shows(live, package):
        raise Stale("Amazon already shows this tracking number.", needs_person=False)
    if str(package.number) in live.tracking:
        raise Stale("Another package at Amazon has its number: confirm it again for a new one.")
    order = orders.find(run.account.pk, package.order.order_id)
    left = {item.item_id: (item.quantity or 0) - (item.shipped or 0) for item in live.facts.items}
    refusal = (
        shipping.why_not(live.facts)
        or shipping.objection(order, package.quantities)
        or shipping.excess(live.facts, package.quantities, left)
    )
    if refusal or not live.facts.marketplace_id:
        raise Stale(refusal or "Amazon names no marketplace for it: confirm it in Seller Central.")
    return {"order": order.order_id, "marketplace": live.facts.marketplace_id}


def send(client: Client, batch: Sequence[Submission]) -> tuple[str, Reply]:
    (one,) = batch
    order_id, marketplace = one.baseline["order"], one.baseline["marketplace"]
    reply = orders_api.confirm_shipment(client, order_id, marketplace, one.payload)
    return reply.request_id, reply


def check(run: Run, submission: Submission) -> Verdict:
    if orders.cancels_go_first(run):
        return Verdict()
    package = _package(submission)
    live = sources.read(package.order, run.client, with_packages=True)
    return Verdict(State.CONFIRMED if _shows(live, package) else None)


def closed(subjects: Sequence[Subject]) -> set[Subject]:
    order_ids = [shipping.order_id_of(subject) for subject in subjects]
    shipped = Order.objects.filter(order_id__in=order_ids, status=Status.SHIPPED)
    done = set(shipped.values_list("account", "order_id"))
    return {one for one in subjects if (one.account_id, shipping.order_id_of(one)) in done}


SENDER = Sender(
    kind=sends.SHIPMENT,
    noun="The shipment of {}",
    batch_size=1,
    patience=timedelta(minutes=30),
    # Each is re-read first, at 30 a minute, so the end of a large file waits its turn.
    longest_wait_to_go=timedelta(hours=1),
    link=lambda subject: orders.link(subject.account_id, shipping.order_id_of(subject)),
    prepare=prepare,
    send=send,
    check=check,
    locate=lambda _submission, _messages: {},
    closed=closed,
)
