"""The jobs that send queued messages, and the alerts about webhooks that keep failing."""

from collections.abc import Container, Iterator
from datetime import datetime, timedelta
from functools import partial

from django.db.models import Max, Q, Sum
from django.urls import reverse
from django.utils import timezone

from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.bulk import Among
from sellerhub.jobs.leases import Run
from sellerhub.jobs.parallel_calls import Call, make_calls
from sellerhub.webhooks import signing
from sellerhub.webhooks.models import SUBJECT_KIND, Delivery, Webhook
from sellerhub.webhooks.signing import Result
from sellerhub.webhooks.topics import Stream

FIRST_PAUSE, LONGEST_PAUSE = timedelta(seconds=5), timedelta(minutes=10)
TRIES_BEFORE_ALERT = 3
_UNANSWERED = ~Q(last_error__startswith=signing.ANSWERED)


def deliver_due(stream: Stream, run: Run) -> None:
    """Send the messages that are due: to all webhooks in parallel, one at a time to each."""
    waiting = Delivery.objects.waiting().filter(job=stream.job)
    # A failed message waits for the next run, even under `sync`, which tries all that are waiting.
    failed: set[int] = set()
    unreachable: set[int] = set()  # webhooks that did not reply, skipped for this run

    def record(delivery: Delivery, result: Result) -> None:
        next_try_at = _record(delivery, result.error)
        if result.error:
            failed.add(delivery.pk)
        if not result.status:
            unreachable.add(delivery.webhook_id)
            theirs = waiting.filter(webhook=delivery.webhook_id)
            if not stream.is_urgent:
                # Each run tries another message, so a long queue would never back off by itself.
                tries = theirs.filter(_UNANSWERED, tries__gt=0).aggregate(all=Sum("tries"))["all"]
                next_try_at = _next_try_at((tries or 1) - 1)
            postponed = Q(next_try_at__lte=run.started_at) | Q(pk=delivery.pk)
            theirs.filter(postponed).update(next_try_at=next_try_at)

    def next_calls(busy: Container[int]) -> Iterator[Call[Result]]:
        due = waiting if run.by_sync else waiting.filter(next_try_at__lte=timezone.now())
        due = due.exclude(Among("pk", failed)) if failed else due
        for webhook in Webhook.objects.exclude(pk__in=unreachable):
            if webhook.pk not in busy and (
                first := due.filter(webhook=webhook).order_by("tries", "pk").first()
            ):
                post = partial(signing.post, webhook, first)
                yield Call(webhook.pk, post, partial(record, first))

    try:
        make_calls(run, next_calls)
    finally:
        if first := waiting.order_by("next_try_at").first():
            run.again_by(first.next_try_at)
        refresh_alerts(stream)


def _next_try_at(earlier_tries: int) -> datetime:
    return timezone.now() + min(FIRST_PAUSE * (1 << min(earlier_tries, 10)), LONGEST_PAUSE)


def _record(delivery: Delivery, error: str) -> datetime:
    """Store the result of a try, and return when to try again if it failed."""
    next_try_at = _next_try_at(delivery.tries)
    outcome: dict[str, object]
    outcome = {"next_try_at": next_try_at} if error else {"state": Delivery.State.DELIVERED}
    row = Delivery.objects.filter(pk=delivery.pk)
    row.update(tries=delivery.tries + 1, last_error=error, **outcome)
    return next_try_at


def refresh_alerts(stream: Stream) -> None:
    failed = Delivery.objects.waiting().filter(job=stream.job, tries__gt=0).order_by()
    # Two unsteady webhooks would otherwise keep each other failing, with alerts about each other.
    failed = failed.exclude(subject_kind=SUBJECT_KIND)
    # A webhook that is down gets one try a run, each with another message, so they are added up.
    totals = failed.filter(_UNANSWERED).values("webhook").annotate(total=Sum("tries"))
    down = totals.filter(total__gte=TRIES_BEFORE_ALERT).values("webhook")
    stuck = failed.filter(Q(tries__gte=TRIES_BEFORE_ALERT) | Q(webhook__in=down))
    latest = stuck.values("webhook").annotate(last=Max("pk")).values("last")
    reconcile(
        stream.alert_kind,
        [
            Cause(
                one.webhook.subject,
                f"{one.webhook} {stream.failure} {one.last_error} SellerHub keeps trying.",
                reverse(stream.page),
            )
            for one in Delivery.objects.filter(pk__in=latest).select_related("webhook")
        ],
    )
