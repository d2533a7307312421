"""The first step of the way in: keep every body, whatever it holds, once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import connection, transaction

from notifications import catalogue, envelope, rotation
from notifications.envelope import Envelope
from notifications.models import Notification

INSERT_LOCK = 0x53485542  # any number that nothing else in the database locks


@dataclass(frozen=True)
class Stored:
    ids: list[int]  # of the new rows, and of earlier copies that still wait
    rows: list[Notification]  # the new ones

    @property
    def new(self) -> int:
        return len(self.rows)

    @property
    def unreadable(self) -> int:
        return sum(row.state == Notification.State.UNREADABLE for row in self.rows)


def store(bodies: Iterable[str]) -> Stored:
    """Amazon's messages, in one transaction with the same few queries for a batch of any size."""
    pairs = [_read(body) for body in bodies]
    with transaction.atomic():
        stored = keep([row for row, _ in pairs])
        for row, read in pairs:
            if read and read.type == rotation.TYPE and any(row is one for one in stored.rows):
                rotation.save(read)
    return stored


def keep(rows: Sequence[Notification]) -> Stored:
    """Save those of the rows, from any source, whose key is not stored yet."""
    distinct = {(row.notification_id, row.type, row.source): row for row in reversed(rows)}
    same_id = Notification.objects.filter(notification_id__in={key[0] for key in distinct})
    with transaction.atomic(savepoint=False):
        known = set(same_id.values_list("notification_id", "type", "source"))
        fresh = {id(row) for key, row in distinct.items() if key not in known}
        new = [row for row in rows if id(row) in fresh]
        _insert(new)
        ids = [pk for pk, state in same_id.values_list("pk", "state") if state == "pending"]
    return Stored(ids, new)


def _insert(rows: list[Notification]) -> None:
    if rows and connection.vendor == "postgresql":
        # Two batches that share keys in different orders would deadlock. Sorting would lose the
        # order of arrival, so inserts take turns, as they do on SQLite.
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [INSERT_LOCK])
    Notification.objects.bulk_create(rows, ignore_conflicts=True)


def _read(body: str) -> tuple[Notification, Envelope | None]:
    kept = rotation.blank(body)
    row = Notification(
        source=Notification.Source.AMAZON, body=kept.encode(errors="backslashreplace")
    )
    try:
        read = envelope.read(body)
    except envelope.Unreadable as error:
        row.notification_id = envelope.hash_key(kept)
        row.state, row.problem = Notification.State.UNREADABLE, str(error)
        row.summary = "A message that could not be read."
        return row, None
    row.type, row.notification_id, row.event_time = read.type, read.id, read.event_time
    words = catalogue.describe(read)
    row.subject, row.summary, row.keywords = words.subject, words.summary, words.keywords
    return row, read
