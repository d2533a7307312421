"""Imports notifications from a file, storing and applying them as if they came from a queue."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from notifications import alerts
from notifications.inbox import apply, store
from notifications.models import Notification
from sellerhub.bulk import in_turns

LARGEST_BATCH = 16 * 2**20


@dataclass
class Tally:
    """The counts that an import reports."""

    read: int = 0
    new: int = 0
    unreadable: int = 0
    unmatched: int = 0
    failed: int = 0


def _batches(messages: Iterable[str]) -> Iterator[list[str]]:
    batch, size = [], 0
    for message in messages:
        batch.append(message)
        size += len(message)
        if len(batch) == apply.BATCH_SIZE or size > LARGEST_BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def take_in(messages: Iterable[str]) -> Tally:
    """Store and apply these message bodies, a batch at a time."""
    tally = Tally()
    for batch in in_turns(_batches(messages)):
        stored = store.store(batch)
        apply.apply(stored.ids, stored.envelopes)
        states = list(
            Notification.objects.filter(pk__in=stored.ids).values_list("state", flat=True)
        )
        tally.read += len(batch)
        tally.new += stored.new
        tally.unreadable += stored.unreadable
        tally.unmatched += states.count(Notification.State.UNMATCHED)
        tally.failed += states.count(Notification.State.FAILED)
    alerts.refresh_alerts()
    return tally
