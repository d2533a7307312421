"""An entity's story, newest first. An order's takes in its shipments and returns."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from django.urls import reverse

from kibo import fold
from kibo.models import Entity
from kibo.payloads import topics
from sellerhub.staff.timeline import Event, with_actions

MOST_EVENTS = 200
# A tenant-wide change fires once for each site.
ECHO = timedelta(seconds=2)


def _told(entity: Entity, about: str) -> Iterator[Event]:
    rows = {row.seen: row for row in entity.events.all()}
    before: fold.Seen | None = None
    for seen in fold.in_order(rows):
        if not (before and before.change == seen.change and seen.at - before.at <= ECHO):
            message = rows[seen].notification_id
            link = reverse("notification", args=[message]) if message else ""
            text = f"{topics.sentence(about, seen.change)}."
            yield Event(at=seen.at, who="Kibo", text=text, link=link)
        before = seen


def events(entity: Entity, parts: Sequence[Entity]) -> list[Event]:
    told = [event for one in (entity, *parts) for event in _told(one, str(one))]
    return with_actions(entity.subject, told)[:MOST_EVENTS]
