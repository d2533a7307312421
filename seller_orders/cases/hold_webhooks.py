"""Webhooks that tell shipping software to hold or release an order.

Each message is stored in the same transaction as the change that it reports, and is retried until
the receiver accepts it. Messages are signed as the Standard Webhooks specification describes.
"""

import base64
import hmac
import itertools
import json
import secrets
import time
import uuid
from collections.abc import Container, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Q, Sum
from django.urls import reverse
from django.utils import timezone

from seller_orders.case_outcomes import SHIPPABLE
from seller_orders.facts import TO_SHIP
from seller_orders.models import Case, Webhook, WebhookDelivery
from sellerhub import http
from sellerhub.accounts import vault
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.bulk import Among
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.jobs.parallel_calls import Call, make_calls
from sellerhub.spapi.client import timestamp
from sellerhub.staff import audit
from sellerhub.staff.models import User

JOB, ALERT_KIND = "shipping-webhooks", "webhook_failing"
HOLD, RELEASE, CLOSED, TEST = "order.hold", "order.release", "order.closed", "test"
SECRET_PREFIX = "whsec_"
DEADLINE_SECONDS = 5.0
FIRST_PAUSE, LONGEST_PAUSE = timedelta(seconds=5), timedelta(minutes=10)
TRIES_BEFORE_ALERT = 3
ANSWERED = "It answered HTTP"  # how the error starts if the receiver could be reached
# A message's sequence number is the count of ticks since the epoch, or else one more than the last.
SEQUENCE_EPOCH, SEQUENCE_TICK = datetime(2026, 1, 1, tzinfo=UTC), timedelta(milliseconds=100)

State = WebhookDelivery.State


def add(name: str, url: str, *, user: User) -> str:
    """Create a webhook, queue a hold for every open case, and return the signing secret."""
    secret = SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    with transaction.atomic():
        webhook = Webhook.objects.create(name=name, url=url, sealed_secret=vault.seal(secret))
        audit.record(user=user, subject=webhook.subject, action="added", text=f"Added {name}.")
        _queue([webhook], list(Case.objects.open().for_display()))
    return secret


def remove(webhook: Webhook, *, user: User) -> None:
    with transaction.atomic():
        text = f"Removed {webhook}."
        audit.record(user=user, subject=webhook.subject, action="removed", text=text)
        webhook.delete()
    _refresh_alerts()


def announce(cases: Sequence[Case]) -> None:
    """Queue each case's current state for every webhook, replacing undelivered messages."""
    if webhooks := list(Webhook.objects.all()):
        # A release that was retried after a later hold would let the parcel go.
        outdated = WebhookDelivery.objects.waiting().filter(order__in=[c.order for c in cases])
        outdated.update(state=State.REPLACED)
        _queue(webhooks, cases)


def announce_open_cases() -> None:
    """Queue a hold for every open case.

    After a restore, the software may have been told to release an order whose case is open again.
    """
    if webhooks := list(Webhook.objects.all()):
        _queue(webhooks, list(Case.objects.open().for_display()))


def _queue(webhooks: Iterable[Webhook], cases: Sequence[Case]) -> None:
    sequence = itertools.count(_next_sequence(cases))
    WebhookDelivery.objects.bulk_create(
        WebhookDelivery(
            webhook=webhook,
            order=case.order,
            event=_event(case),
            data=_data(case) | {"sequence": next(sequence)},
        )
        for webhook in webhooks
        for case in cases
    )
    leases.wake(JOB)


def _next_sequence(cases: Sequence[Case]) -> int:
    """Return the next sequence number. It follows the clock, as a restore rewinds counters.

    The newest row need not have the highest number, since two transactions can queue at once. So
    the earlier messages about these orders count too.
    """
    rows = WebhookDelivery.objects.only("data")
    theirs = rows.filter(Among("order_id", [case.order.pk for case in cases]))
    earlier = [*rows.order_by("-pk")[:1], *theirs]
    ticks = (timezone.now() - SEQUENCE_EPOCH) // SEQUENCE_TICK
    return max([ticks, 1, *(_sequence_of(one) + 1 for one in earlier)])


def _sequence_of(delivery: WebhookDelivery) -> int:
    """Return the message's sequence number. Those queued by version 0.1.0 use their row's id."""
    return int(delivery.data.get("sequence", delivery.pk))


def _event(case: Case) -> str:
    """Choose the event type. A cancelled order is never released, which would mean "ship it"."""
    if case.is_open:
        return HOLD
    return RELEASE if case.outcome in SHIPPABLE and case.order.status in TO_SHIP else CLOSED


def _data(case: Case) -> dict[str, Any]:
    why = ("held" if case.is_hold_alone else "requested") if case.is_open else str(case.outcome)
    return {
        "account": case.order.account.name,
        "order_id": case.order.order_id,
        "reason": why,
        "leave_out": [
            {"order_item_id": one.item_id, "sku": one.sku} for one in case.order.left_out
        ],
    }


def deliver_due(run: Run) -> None:
    """Send the messages that are due: to all webhooks in parallel, one at a time to each."""
    waiting = WebhookDelivery.objects.waiting()
    # A failed message waits for the next run, even under `sync`, which tries all that are waiting.
    failed: set[int] = set()
    unreachable: set[int] = set()  # webhooks that did not reply, skipped for this run

    def record(delivery: WebhookDelivery, reply: tuple[int | None, str]) -> None:
        status, error = reply
        next_try_at = _record(delivery, error)
        if error:
            failed.add(delivery.pk)
        if not status:
            unreachable.add(delivery.webhook_id)
            theirs = waiting.filter(webhook=delivery.webhook_id, next_try_at__lte=run.started_at)
            theirs.update(next_try_at=next_try_at)

    def next_calls(busy: Container[int]) -> Iterator[Call[tuple[int | None, str]]]:
        due = waiting if run.by_sync else waiting.filter(next_try_at__lte=timezone.now())
        due = due.exclude(Among("pk", failed)) if failed else due
        for webhook in Webhook.objects.exclude(pk__in=unreachable):
            if webhook.pk not in busy and (
                first := due.filter(webhook=webhook).order_by("tries", "pk").first()
            ):
                yield Call(webhook.pk, partial(_deliver, webhook, first), partial(record, first))

    try:
        make_calls(run, next_calls)
    finally:
        if first := waiting.order_by("next_try_at").first():
            run.again_by(first.next_try_at)
        _refresh_alerts()


def _deliver(webhook: Webhook, delivery: WebhookDelivery) -> tuple[int | None, str]:
    data = delivery.data | {"sequence": _sequence_of(delivery)}
    return post(webhook, delivery.event, data, delivery.message_id, delivery.created_at)


def _record(delivery: WebhookDelivery, error: str) -> datetime:
    """Store the result of a try, and return when to try again if it failed."""
    pause = FIRST_PAUSE * (1 << min(delivery.tries, 10))
    next_try_at = timezone.now() + min(pause, LONGEST_PAUSE)
    outcome: dict[str, object]
    outcome = {"next_try_at": next_try_at} if error else {"state": State.DELIVERED}
    row = WebhookDelivery.objects.filter(pk=delivery.pk)
    row.update(tries=delivery.tries + 1, last_error=error, **outcome)
    return next_try_at


def send_test(webhook: Webhook) -> str:
    """Send a test message, and return what went wrong or ""."""
    return post(webhook, TEST, {}, uuid.uuid4(), timezone.now())[1]


def post(
    webhook: Webhook, event: str, data: dict[str, Any], message_id: uuid.UUID, at: datetime
) -> tuple[int | None, str]:
    """Sign and send one message. Return the HTTP status, if any, and what went wrong or ""."""
    body = json.dumps({"type": event, "timestamp": timestamp(at), "data": data}).encode()
    name, now = f"msg_{message_id.hex}", str(int(time.time()))
    try:
        key = base64.b64decode(vault.unseal(webhook.sealed_secret).removeprefix(SECRET_PREFIX))
    except vault.CannotDecrypt:
        return None, (
            f"Its secret cannot be decrypted: put back {vault.KEY_FILE}, or remove it and add it "
            "again."
        )
    signature = hmac.digest(key, f"{name}.{now}.".encode() + body, "sha256")
    headers = {
        "content-type": "application/json",
        "webhook-id": name,
        "webhook-timestamp": now,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    until = time.monotonic() + DEADLINE_SECONDS
    try:
        reply = http.exchange("POST", webhook.url, until=until, data=body, headers=headers)
    except http.ExchangeFailed as error:
        return None, f"It gave no answer ({error.detail})."
    return reply.status, "" if 200 <= reply.status < 300 else f"{ANSWERED} {reply.status}."


def _refresh_alerts() -> None:
    failed = WebhookDelivery.objects.waiting().filter(tries__gt=0)
    # A webhook that is down gets one try a run, each with another message, so they are added up.
    unanswered = failed.exclude(last_error__startswith=ANSWERED).order_by().values("webhook")
    down = unanswered.annotate(total=Sum("tries")).filter(total__gte=TRIES_BEFORE_ALERT)
    stuck = failed.filter(Q(tries__gte=TRIES_BEFORE_ALERT) | Q(webhook__in=down.values("webhook")))
    reconcile(
        ALERT_KIND,
        [
            Cause(
                one.webhook.subject,
                f"{one.webhook} is not accepting holds and releases, so it may ship a stopped "
                f"order. {one.last_error} SellerHub keeps trying.",
                reverse("shipping-software"),
            )
            for one in stuck.select_related("webhook").order_by("pk")
        ],
    )
