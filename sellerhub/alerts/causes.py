"""Bringing alerts into line with their causes, in four queries at most."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.staff.subjects import Subject, columns


@dataclass(frozen=True)
class Cause:
    subject: Subject
    text: str
    link: str
    due_at: datetime | None = None


def reconcile(
    kind: str, causes: Iterable[Cause], *, among: Collection[Subject] | None = None
) -> None:
    """Open an alert for each cause and close the kind's others, or only those `among` these."""
    wanted = {cause.subject: cause for cause in causes}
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
            alert.text, alert.link, alert.due_at = cause.text, cause.link, cause.due_at
            changed.append(alert)
    new = [
        Alert(kind=kind, text=one.text, link=one.link, due_at=one.due_at, **columns(one.subject))
        for one in wanted.values()
    ]
    if gone or changed or new:
        with transaction.atomic(savepoint=False):
            Alert.objects.open().filter(pk__in=gone).update(closed_at=timezone.now())
            Alert.objects.bulk_update(changed, ["text", "link", "due_at"])
            Alert.objects.bulk_create(new, ignore_conflicts=True)
