"""Applying stored notifications again. What was right stays as it is."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from notifications import applying, catalogue, envelope, watching
from notifications.models import Notification
from notifications.sources import SOURCES
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.staff.subjects import Subject
from sellerhub.ui.words import count

State = Notification.State
INBOX = Subject(None, "inbox", "inbox")


def replay(queryset: QuerySet[Notification], *, user: User) -> int:
    """Returns how many were replayed. One that is unreadable, or has no body left, is not."""
    replayable = queryset.exclude(state=State.UNREADABLE).exclude(body=None)
    total = 0
    for ids in applying.batches(replayable):
        with transaction.atomic():
            _reword(ids)
            Notification.objects.filter(pk__in=ids).update(state=State.PENDING, dismissed=False)
            text = f"Replayed {count(len(ids), 'notification')}."
            audit.record(user=user, subject=INBOX, action="replayed", text=text)
        applying.apply(ids)
        total += len(ids)
    watching.refresh_alerts()
    return total


def _reword(ids: list[int]) -> None:
    changed = []
    for row in Notification.objects.filter(pk__in=ids):
        source = SOURCES.get(row.source)
        words = source.describe(row) if source else catalogue.describe(envelope.read(row.text))
        if words != (row.subject, row.summary):
            row.subject, row.summary = words
            changed.append(row)
    Notification.objects.bulk_update(changed, ["subject", "summary"])


def rematch(**_: Any) -> None:
    """An account or subscription was added, so what waited for it can go on."""
    if Notification.objects.filter(state=State.UNMATCHED).update(state=State.PENDING):
        applying.apply_pending()
        watching.refresh_alerts()


def dismiss(queryset: QuerySet[Notification], *, user: User) -> int:
    """The messages stay as they are, and stop raising an alert."""
    with transaction.atomic():
        total = queryset.filter(state__in=watching.TROUBLES, dismissed=False).update(dismissed=True)
        text = f"Dismissed the alert for {count(total, 'notification')}."
        audit.record(user=user, subject=INBOX, action="dismissed", text=text)
    watching.refresh_alerts()
    return total
