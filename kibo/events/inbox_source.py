"""Kibo as a source of the inbox: applying its events, and showing one."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from kibo.entities import alerts, entity_state, fetch_records
from kibo.entities.entity_state import EntityKey
from kibo.models import Entity, Event
from kibo.payloads import envelope, topics
from kibo.payloads.envelope import Envelope
from kibo.payloads.topics import Change
from notifications.envelope import Unreadable
from notifications.inbox.sources import Source
from notifications.models import Notification
from sellerhub.db import upsert
from sellerhub.jobs.leases import wake

MOST_PROPERTIES = 200

_EntityEvent = tuple[EntityKey, Notification, Envelope]


def _envelope(row: Notification) -> Envelope:
    return envelope.read(bytes(row.body or b""))


def apply(rows: Sequence[Notification]) -> None:
    """Record events on their entities. Test events and topics that we do not follow are skipped."""
    by_account: dict[int, list[_EntityEvent]] = defaultdict(list)
    for row in rows:
        event = _envelope(row)
        kind = topics.kind_of(event.topic)
        if kind and event.entity_id and row.account_id and not event.is_test:
            by_account[row.account_id].append(((kind, event.entity_id), row, event))
    for account_id, entity_events in sorted(by_account.items()):
        with entity_state.locked(account_id):
            _record(account_id, entity_events)
            alerts.refresh_alerts(account_id)
        wake(fetch_records.JOB, account_id)


def _record(account_id: int, entity_events: Sequence[_EntityEvent]) -> None:
    entities = entity_state.entities_for(account_id, {key for key, _, _ in entity_events})
    events = [
        Event(
            entity=entities[key],
            notification=row,
            at=event.at or row.received_at,
            change=Change.of(event).known(),
        )
        for key, row, event in entity_events
    ]
    upsert(events, unique=["notification"], update=["entity", "at", "change"])
    ids = {event.entity_id for event in events}
    Entity.objects.filter(pk__in=ids).update(read_due_at=timezone.now())
    entity_state.derive(account_id, ids)


def _entity(row: Notification) -> Entity | None:
    return Entity.objects.select_related("order").filter(events__notification=row).first()


def describe(row: Notification) -> tuple[str, str]:
    """Return an event's subject and summary."""
    event = _envelope(row)
    if entity := _entity(row):
        return event.entity_id, topics.sentence(entity.title, Change.of(event))
    return event.entity_id, topics.first_sentence(event)


def details(row: Notification) -> tuple[str, dict[str, Any]]:
    """Return the template and context for Kibo's part of a notification's page."""
    context: dict[str, Any] = {"entity": _entity(row)}
    try:
        event = _envelope(row)
        context |= {"event": event, "properties": list(event.properties.items())[:MOST_PROPERTIES]}
    except Unreadable:
        pass  # the page says so, or that the body is no longer kept
    return "kibo/event.html", context


def search(text: str) -> QuerySet[Notification]:
    """The events whose sentence names this order, shipment, return or product."""
    events = Event.objects.filter(entity__in=Entity.objects.with_parts(text))
    return Notification.objects.filter(pk__in=events.values("notification"))


SOURCE = Source(
    name=Notification.Source.KIBO,
    apply=apply,
    describe=describe,
    label=topics.label,
    details=details,
    search=search,
)
