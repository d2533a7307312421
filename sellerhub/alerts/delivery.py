"""Delivers alerts to channels.

Each message is a row that is written in the same transaction as its alert, and retried until it is
delivered.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts import vault
from sellerhub.alerts import channels, kinds
from sellerhub.alerts.models import Alert, DailySummary, Message, Target
from sellerhub.bulk import Among
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.jobs.parallel_calls import Call, make_calls
from sellerhub.ui.words import shorten

JOB = "alert-messages"
MAX_LISTED = 10
SUMMARY = kinds.Kind("daily_summary", "Daily summary")  # sent like an alert, but is none
# After a message is sent, further alerts of its kind wait this long and are then sent together.
QUIET, URGENT_QUIET = timedelta(minutes=5), timedelta(seconds=10)
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=15), timedelta(minutes=10)


@scope.everything()
def queue_messages(kind: str, opened: QuerySet[Alert]) -> None:
    """Queue a message about each newly opened alert, for every channel that wants it."""
    targets = [target for target in Target.objects.filter(active=True) if target.wants(kind)]
    if targets:
        limits = {target: target.account_ids for target in targets}
        rows = (
            Message(alert_id=pk, target=target)
            for pk, account_id in opened.values_list("pk", "account")
            for target, limit in limits.items()
            if limit is None or account_id in limit
        )
        Message.objects.bulk_create(rows, ignore_conflicts=True)
        leases.wake(JOB)


def drop_unwanted(target: Target) -> None:
    """Delete the channel's waiting messages about accounts that it no longer sees."""
    if (limit := target.account_ids) is not None:
        waiting = Message.objects.filter(Q(sent_at=None) | Q(missed__gt=""), target=target)
        waiting.exclude(alert=None).exclude(alert__account__in=limit).delete()


@dataclass(frozen=True)
class _Bundle:
    """Queued messages of one kind that are sent to a channel as a single message."""

    target: Target
    kind: kinds.Kind
    messages: list[Message]
    only: list[str] | None  # on a retry, the recipients that were missed; None for all


def deliver(run: Run) -> None:
    """The job that sends queued messages.

    Each channel has its own thread, so a slow one delays no other.
    """
    unsent = Message.objects.filter(sent_at=None)
    undelivered = Message.objects.filter(missed__gt="")
    unsent.filter(alert__closed_at__isnull=False).delete()
    undelivered.filter(alert__closed_at__isnull=False).update(missed="")
    failed: set[int] = set()  # channels whose failed messages wait for the next run

    def record(bundle: _Bundle, receipt: channels.Receipt) -> None:
        _record_bundle(bundle, receipt)
        if bundle.target.retry_at:
            failed.add(bundle.target.pk)
            run.again_by(bundle.target.retry_at)

    def next_calls(busy: Container[int]) -> Iterator[Call[channels.Receipt]]:
        for target in Target.objects.filter(active=True):
            if target.pk in busy:
                continue
            waiting = (unsent | undelivered).filter(target=target, alert__closed_at=None)
            if bundle := _next_bundle(run, target, waiting, has_failed=target.pk in failed):
                title, body = _title_and_body(bundle)
                make = partial(_send, target, title=title, body=body, only=bundle.only)
                yield Call(target.pk, make, partial(record, bundle))

    make_calls(run, next_calls)


def _next_bundle(
    run: Run, target: Target, waiting: QuerySet[Message], *, has_failed: bool
) -> _Bundle | None:
    """Choose what to send to the channel next, taking urgent kinds first.

    Only messages that have already failed wait for the channel's retry time.
    """
    is_backing_off = not run.by_sync and target.retry_at and target.retry_at > timezone.now()
    groups: dict[tuple[str, str], list[Message]] = defaultdict(list)
    for message in waiting.select_related("alert__account").order_by("pk"):
        if not (message.missed and (has_failed or is_backing_off)):
            name = message.alert.kind if message.alert else SUMMARY.name
            groups[name, message.missed if message.sent_at else ""].append(message)
    if is_backing_off and target.retry_at and waiting.exclude(missed="").exists():
        run.again_by(target.retry_at)
    for name, missed in sorted(groups, key=lambda key: (not kinds.kind_of(key[0]).urgent, key[1])):
        kind = kinds.kind_of(name)
        if missed or not _in_quiet_period(run, target, kind):
            return _Bundle(target, kind, groups[name, missed], missed.split() or None)
    return None


def _in_quiet_period(run: Run, target: Target, kind: kinds.Kind) -> bool:
    """Whether this kind was sent to the channel too recently. If so, schedule the next run."""
    earlier = Message.objects.filter(target=target, alert__kind=kind.name)
    last = earlier.aggregate(last=Max("sent_at"))["last"]
    quiet_until = last and last + (URGENT_QUIET if kind.urgent else QUIET)
    if not quiet_until or quiet_until <= timezone.now() or (run.under_cron and kind.urgent):
        return False
    run.again_by(quiet_until)
    return True


def _send(
    target: Target, *, title: str, body: str, only: list[str] | None = None
) -> channels.Receipt:
    try:
        return channels.send(vault.unseal(target.sealed_url), title=title, body=body, only=only)
    except Problem as problem:  # the address cannot be decrypted, or Apprise no longer takes it
        missed = only or [channels.WHOLE_ADDRESS]
        return channels.Receipt(missed=missed, cause=str(problem).rstrip("."))


def _record_bundle(bundle: _Bundle, receipt: channels.Receipt) -> None:
    rows = Message.objects.filter(Among("pk", [message.pk for message in bundle.messages]))
    with transaction.atomic():
        rows.update(missed=" ".join(receipt.missed))
        if receipt.reached:
            rows.filter(sent_at=None).update(sent_at=timezone.now())
        _record_result(bundle.target, error=receipt.error)


def _title_and_body(bundle: _Bundle) -> tuple[str, str]:
    if alerts := [one.alert for one in bundle.messages if one.alert]:
        return compose(bundle.kind, alerts)
    return f"SellerHub: {SUMMARY.label}", DailySummary.objects.get(target=bundle.target).text


def linked(text: str, path: str) -> str:
    return f"{text} {settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else text


def compose(kind: kinds.Kind, alerts: Sequence[Alert]) -> tuple[str, str]:
    """Return a message's title and body.

    The title contains no outside text, because it becomes an email header.
    """
    lines = []
    for alert in alerts[:MAX_LISTED]:
        text = shorten(" ".join(alert.text.split()), 300)
        lines.append(linked(f"{alert.account}: {text}" if alert.account else text, alert.link))
    if rest := len(alerts) - len(lines):
        lines.append(linked(f"And {rest:,} more.", f"{reverse('alerts')}?kind={kind.name}"))
    many = f" ({len(alerts):,})" if len(alerts) > 1 else ""
    return f"SellerHub: {kind.label}{many}", "\n".join(lines)


def send_test(target: Target) -> None:
    """Send a test message, and raise Problem if it fails. The channel need not be saved yet."""
    body = "This is a test. Alerts from SellerHub will arrive here."
    receipt = channels.send(vault.unseal(target.sealed_url), title="SellerHub: Test", body=body)
    if receipt.error:
        raise Problem(receipt.error)
    _record_result(target, error="")
    leases.wake(JOB)


def _record_result(target: Target, *, error: str) -> None:
    now = timezone.now()
    target.last_error, target.failures = error, target.failures + 1 if error else 0
    pause = min(FIRST_RETRY * 2 ** min(target.failures - 1, 10), LONGEST_RETRY)
    target.retry_at = now + pause if error else None
    target.last_sent_at = target.last_sent_at if error else now
    Target.objects.filter(pk=target.pk).update(
        last_error=error,
        failures=target.failures,
        retry_at=target.retry_at,
        last_sent_at=target.last_sent_at,
    )
