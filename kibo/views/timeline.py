"""An entity's timeline, newest first. An order's includes its shipments and returns."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from django.urls import reverse

from kibo import fold
from kibo.models import Entity
from kibo.payloads import topics
from sellerhub.staff.timeline import Event, with_actions

MOST_EVENTS = 200
# A tenant-wide change fires one event for each site. Within this time they are shown as one.
REPEAT_WINDOW = timedelta(seconds=2)


def _entries(entity: Entity, about: str) -> Iterator[Event]:
    """Yield one entity's timeline entries, leaving out a change that is repeated at once."""
    rows = {row.timed_change: row for row in entity.events.all()}
    before: fold.TimedChange | None = None
    for timed in fold.in_order(rows):
        if not (before and before.change == timed.change and timed.at - before.at <= REPEAT_WINDOW):
            message = rows[timed].notification_id
            link = reverse("notification", args=[message]) if message else ""
            text = f"{topics.sentence(about, timed.change)}."
            yield Event(at=timed.at, who="Kibo", text=text, link=link)
        before = timed


def events(entity: Entity, parts: Sequence[Entity]) -> list[Event]:
    entries = [event for one in (entity, *parts) for event in _entries(one, str(one))]
    return with_actions(entity.subject, entries)[:MOST_EVENTS]
