"""The `alert.opened` event."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from sellerhub.alerts.kinds import kind_of
from sellerhub.alerts.models import Alert
from sellerhub.webhooks import events
from sellerhub.webhooks.events import Event

OPENED = "alert.opened"


def announce(alerts: QuerySet[Alert], **_: Any) -> None:
    events.emit(OPENED, _described(alerts))


def _described(alerts: QuerySet[Alert]) -> Iterator[Event]:
    for alert in alerts.order_by("pk"):
        data = {
            "kind": alert.kind,
            "urgent": kind_of(alert.kind).urgent,
            "subject": alert.subject_key,
            "text": alert.text,
            "url": f"{settings.PUBLIC_URL}{alert.link}",
            "due_at": alert.due_at,
        }
        yield Event(alert.subject, data)
