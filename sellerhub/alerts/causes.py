"""Opens, updates and closes alerts to match their causes, hundreds with each query."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import zip_longest

from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from sellerhub.alerts import delivery, kinds
from sellerhub.alerts.models import Alert, SwitchedOff, SwitchedOn
from sellerhub.bulk import batches, in_turns
from sellerhub.subjects import Subject, columns

AT_ONCE = 500
# Sent with the `alerts` that have just opened, inside their transaction.
opened = Signal()


@dataclass(frozen=True)
class Cause:
    """A current problem with one subject, for which an alert should be open."""

    subject: Subject
    text: str
    link: str
    due_at: datetime | None = None


def _is_off(kind: kinds.Kind) -> bool:
    if kind.off_by_default:
        return not SwitchedOn.objects.filter(kind=kind.name).exists()
    return kind.switchable and SwitchedOff.objects.filter(kind=kind.name).exists()


def switched_off() -> set[str]:
    """The names of the optional kinds that raise no alerts."""
    off = set(SwitchedOff.objects.values_list("kind", flat=True))
    return off | {one.name for one in kinds.KINDS.values() if one.off_by_default and _is_off(one)}


def reconcile(
    kind: str, causes: Iterable[Cause], *, among: Collection[Subject] | None = None
) -> None:
    """Keep one alert of this kind open for each cause, and close the kind's other alerts.

    With `among`, only alerts about those subjects are closed. A snoozed alert comes back if
    its text or deadline changes, because the problem may have grown.
    """
    wanted = {cause.subject: cause for cause in causes}
    if wanted and _is_off(kinds.kind_of(kind)):
        wanted = {}
    existing = Alert.objects.open().filter(kind=kind)
    if among is not None:
        existing = existing.filter(subject_key__in={subject.key for subject in [*among, *wanted]})
    gone, changed = [], []
    for alert in existing:
        cause = wanted.pop(alert.subject, None)
        if cause is None:
            if among is None or alert.subject in among:
                gone.append(alert.pk)
        elif (alert.text, alert.link, alert.due_at) != (cause.text, cause.link, cause.due_at):
            if (alert.text, alert.due_at) != (cause.text, cause.due_at):
                alert.snoozed_until = None
            alert.text, alert.link, alert.due_at = cause.text, cause.link, cause.due_at
            changed.append(alert)
    steps = zip_longest(
        batches(gone, AT_ONCE), batches(changed, AT_ONCE), batches(wanted.values(), AT_ONCE)
    )
    for to_close, to_update, to_open in in_turns(steps):
        with transaction.atomic(savepoint=False):
            if to_close:
                Alert.objects.open().filter(pk__in=to_close).update(closed_at=timezone.now())
            if to_update:
                Alert.objects.bulk_update(to_update, ["text", "link", "due_at", "snoozed_until"])
            if to_open:
                _open(kind, to_open)


def _open(kind: str, causes: Iterable[Cause]) -> None:
    now = timezone.now()
    alerts = (
        Alert(
            kind=kind,
            text=cause.text,
            link=cause.link,
            due_at=cause.due_at,
            opened_at=now,
            **columns(cause.subject),
        )
        for cause in causes
    )
    Alert.objects.bulk_create(alerts, ignore_conflicts=True)
    new = Alert.objects.open().filter(kind=kind, opened_at=now)
    delivery.queue_messages(kind, new)
    opened.send(Alert, alerts=new)
