"""The first step of the way in: keep every body, whatever it holds, once."""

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
    ids: list[int]  # of the new rows, and of earlier copies that still wait
    fresh: dict[int, Row]  # the new rows, as they were given

    @property
    def new(self) -> int:
        return len(self.fresh)

    @property
    def unreadable(self) -> int:
        return sum(row["state"] == State.UNREADABLE for row in self.fresh.values())

    @property
    def envelopes(self) -> dict[int, Envelope]:
        """Amazon's that are already read, so that applying them need not read them again."""
        return {
            pk: row["envelope"]
            for pk, row in self.fresh.items()
            if row.get("envelope") and row["type"] != secret_rotation.TYPE  # which holds a secret
        }


def store(bodies: Iterable[str]) -> Stored:
    """Amazon's messages, in one transaction with the same few queries for a batch of any size."""
    rows = [_read(body) for body in bodies]
    with transaction.atomic():
        stored = _keep(rows)
        for row in stored.fresh.values():
            if row["type"] == secret_rotation.TYPE:
                secret_rotation.save(row["envelope"])
    return stored


def keep(rows: Sequence[Notification]) -> Stored:
    """Save those of another source's rows whose key is not stored yet."""
    with transaction.atomic(savepoint=False):
        return _keep([vars(row) for row in rows])


def _keep(rows: Sequence[Row]) -> Stored:
    by_key: dict[tuple[str, ...], Row] = {}
    for row in rows:
        by_key.setdefault((row["notification_id"], row["type"], row["source"]), row)
    _take_turn()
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


def _take_turn() -> None:
    """Two batches that share keys in different orders would deadlock. Sorting would lose the
    order of arrival, so inserts take turns, as they do on SQLite."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [INSERT_LOCK])


def _read(body: str) -> Row:
    kept = secret_rotation.blank(body)
    read, state, problem = None, State.PENDING, ""
    try:
        read = envelope.read(body)
        words = catalogue.describe(read)
    except envelope.Unreadable as error:
        state, problem = State.UNREADABLE, str(error)
        words = catalogue.Words("", "A message that could not be read.")
    return {
        "source": Notification.Source.AMAZON,
        "type": read.type if read else "",
        "notification_id": read.id if read else envelope.hash_key(kept),
        "body": kept.encode(errors="backslashreplace"),
        "event_time": read and read.event_time,
        "state": state,
        "problem": problem,
        **vars(words),
        "envelope": read,
    }
