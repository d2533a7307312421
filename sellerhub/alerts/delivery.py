"""Telling people. A message is a row, written with its alert and retried until it is delivered."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.db.models import Max, QuerySet
from django.urls import reverse
from django.utils import timezone

from sellerhub.accounts import vault
from sellerhub.alerts import channels, kinds
from sellerhub.alerts.models import Alert, Message, Target
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from sellerhub.ui.words import shorten

JOB = "alert-messages"
MOST_LISTED = 10
# After a message, others of its kind wait this long and then go as one.
QUIET, URGENT_QUIET = timedelta(minutes=5), timedelta(seconds=10)
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=15), timedelta(minutes=10)


def announce(kind: str, opened: QuerySet[Alert]) -> None:
    targets = [target for target in Target.objects.filter(active=True) if target.wants(kind)]
    if targets:
        pairs = ((pk, target) for pk in opened.values_list("pk", flat=True) for target in targets)
        rows = (Message(alert_id=pk, target=target) for pk, target in pairs)
        Message.objects.bulk_create(rows, ignore_conflicts=True)
        leases.wake(JOB)


def deliver(run: Run) -> None:
    waiting = Message.objects.filter(sent_at=None)
    waiting.filter(alert__closed_at__isnull=False).delete()
    for target in Target.objects.filter(active=True, pk__in=waiting.values("target")):
        if not run.by_sync and target.retry_at and target.retry_at > timezone.now():
            run.again_by(target.retry_at)
            continue
        by_kind = defaultdict(list)
        for message in (
            waiting.filter(target=target).select_related("alert__account").order_by("pk")
        ):
            by_kind[message.alert.kind].append(message)
        try:
            for kind in sorted(by_kind, key=lambda name: not kinds.kind_of(name).urgent):
                run.take_turn()
                _deliver_kind(run, target, kinds.kind_of(kind), by_kind[kind])
        except Problem as problem:
            _record(target, error=str(problem))
            run.again_by(target.retry_at or timezone.now())


def _deliver_kind(run: Run, target: Target, kind: kinds.Kind, messages: list[Message]) -> None:
    earlier = Message.objects.filter(target=target, alert__kind=kind.name)
    last = earlier.aggregate(last=Max("sent_at"))["last"]
    quiet_until = last and last + (URGENT_QUIET if kind.urgent else QUIET)
    if quiet_until and quiet_until > timezone.now() and not (run.by_sync and kind.urgent):
        run.again_by(quiet_until)
        return
    title, body = compose(kind, [message.alert for message in messages])
    channels.send(vault.unseal(target.sealed_url), title=title, body=body)
    earlier.filter(pk__in=[message.pk for message in messages]).update(sent_at=timezone.now())
    _record(target, error="")


def compose(kind: kinds.Kind, alerts: Sequence[Alert]) -> tuple[str, str]:
    """The title holds no outside text, because it becomes an email's header."""

    def linked(text: str, path: str) -> str:
        return f"{text} {settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else text

    lines = []
    for alert in alerts[:MOST_LISTED]:
        text = shorten(" ".join(alert.text.split()), 300)
        lines.append(linked(f"{alert.account}: {text}" if alert.account else text, alert.link))
    if rest := len(alerts) - len(lines):
        lines.append(linked(f"And {rest:,} more.", f"{reverse('alerts')}?kind={kind.name}"))
    many = f" ({len(alerts):,})" if len(alerts) > 1 else ""
    return f"SellerHub: {kind.label}{many}", "\n".join(lines)


def send_test(target: Target) -> None:
    """It also takes a target that is not saved yet."""
    body = "This is a test. Alerts from SellerHub will arrive here."
    channels.send(vault.unseal(target.sealed_url), title="SellerHub: Test", body=body)
    _record(target, error="")
    leases.wake(JOB)


def _record(target: Target, *, error: str) -> None:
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
