"""The first step of the way in: keep every body, whatever it holds, once."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db import transaction

from notifications import catalogue, envelope, rotation
from notifications.envelope import Envelope
from notifications.models import Notification

Key = tuple[str, str]  # id and type


@dataclass(frozen=True)
class Stored:
    ids: list[int]  # of the new rows, and of earlier copies that still wait
    new: int
    unreadable: int


def store(bodies: Iterable[str]) -> Stored:
    """One transaction, with the same few queries for a batch of any size."""
    rows: dict[Key, Notification] = {}
    rotations: dict[Key, Envelope] = {}
    for body in bodies:
        row, read = _read(body)
        key = (row.notification_id, row.type)
        rows.setdefault(key, row)
        if read and read.type == rotation.TYPE:
            rotations[key] = read
    same_id = Notification.objects.filter(
        source=Notification.Source.AMAZON, notification_id__in={key[0] for key in rows}
    )
    with transaction.atomic():
        known = set(same_id.values_list("notification_id", "type"))
        new = [row for key, row in rows.items() if key not in known]
        Notification.objects.bulk_create(new, ignore_conflicts=True)
        for key, read in rotations.items():
            if key not in known:
                rotation.save(read)
        ids = [pk for pk, state in same_id.values_list("pk", "state") if state == "pending"]
    unreadable = sum(row.state == Notification.State.UNREADABLE for row in new)
    return Stored(ids, len(new), unreadable)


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
    row.subject, row.summary = catalogue.describe(read)
    return row, read
