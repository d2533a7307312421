"""The first step of ingest: store every message body exactly once, whatever it holds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import connection, transaction
from django.db.models import Max

from notifications import catalogue, envelope
from notifications.envelope import Envelope
from notifications.inbox import secret_rotation
from notifications.models import Keyword, Notification
from sellerhub import bulk
from sellerhub.bulk import Among, Row

State = Notification.State
INSERT_LOCK = 0x53485542  # any number that nothing else in the database locks


@dataclass(frozen=True)
class Stored:
    """The result of storing a batch."""

    ids: list[int]  # of the new rows, and of earlier copies that are still pending
    fresh: dict[int, Row]  # the new rows, as they were given

    @property
    def new(self) -> int:
        return len(self.fresh)

    @property
    def unreadable(self) -> int:
        return sum(row["state"] == State.UNREADABLE for row in self.fresh.values())

    @property
    def envelopes(self) -> dict[int, Envelope]:
        """The envelopes that storing has parsed, so that applying need not parse them again."""
        return {
            pk: row["envelope"]
            for pk, row in self.fresh.items()
            if row.get("envelope") and row["type"] != secret_rotation.TYPE  # which holds a secret
        }


def store(bodies: Iterable[str]) -> Stored:
    """Store Amazon's messages, in one transaction and a few queries for a batch of any size."""
    rows = [_row_for(body) for body in bodies]
    with transaction.atomic():
        stored = _insert_new(rows)
        for row in stored.fresh.values():
            if row["type"] == secret_rotation.TYPE:
                secret_rotation.save(row["envelope"])
    return stored


def keep(rows: Sequence[Notification]) -> Stored:
    """Store another source's rows, skipping those whose key is stored already."""
    with transaction.atomic(savepoint=False):
        return _insert_new([vars(row) for row in rows])


def _insert_new(rows: Sequence[Row]) -> Stored:
    by_key: dict[tuple[str, ...], Row] = {}
    for row in rows:
        by_key.setdefault((row["notification_id"], row["type"], row["source"]), row)
    _lock_inserts()
    last = Notification.objects.aggregate(last=Max("pk"))["last"] or 0
    bulk.write(Notification, list(by_key.values()))
    same_id = Notification.objects.filter(Among("notification_id", {key[0] for key in by_key}))
    found = same_id.values_list("pk", "state", "notification_id", "type", "source")
    ids, new = [], {}
    for pk, state, *key in sorted(found):
        if state == State.PENDING:
            ids.append(pk)
        if pk > last:
            new[pk] = by_key[tuple(key)]
    Keyword.objects.add({pk: row["keywords"] for pk, row in new.items()})
    return Stored(ids, new)


def _lock_inserts() -> None:
    """On PostgreSQL, make inserts run one at a time, as they do on SQLite.

    Two batches with the same keys in different orders would otherwise deadlock. Sorting the keys
    would also prevent that, but would lose the order of arrival.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [INSERT_LOCK])


def _row_for(body: str) -> Row:
    kept = secret_rotation.blank(body)
    read, state, problem = None, State.PENDING, ""
    try:
        read = envelope.read(body)
        description = catalogue.describe(read)
    except envelope.Unreadable as error:
        state, problem = State.UNREADABLE, str(error)
        description = catalogue.Description("", "A message that could not be read.")
    return {
        "source": Notification.Source.AMAZON,
        "type": read.type if read else "",
        "notification_id": read.id if read else envelope.hash_key(kept),
        "body": kept.encode(errors="backslashreplace"),
        "event_time": read and read.event_time,
        "state": state,
        "problem": problem,
        **vars(description),
        "envelope": read,
    }
