"""The `notifications` export."""

from collections.abc import Iterable
from datetime import datetime
from operator import attrgetter

from django.db.models import Q, QuerySet

from notifications.models import Notification
from sellerhub.ui.exports import Export, streamed


def _without_bodies(queryset: QuerySet[Notification]) -> Iterable[Notification]:
    return streamed(queryset.defer("body"))


NOTIFICATIONS = Export(
    name="notifications",
    model=Notification,
    records=_without_bodies,
    changed_since=lambda moment: Q(received_at__gte=moment),
    id_field="notification_id",
    types={"event_time": datetime},
    columns={
        "account": lambda row: row.account.name if row.account else None,
        "source": attrgetter("source"),
        "type": lambda row: row.type or None,
        "notification_id": attrgetter("notification_id"),
        "state": attrgetter("state"),
        "subject": lambda row: row.subject or None,
        "event_time": attrgetter("event_time"),
        "received_at": attrgetter("received_at"),
        "summary": attrgetter("summary"),
        "problem": lambda row: row.problem or None,
    },
)
