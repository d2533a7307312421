"""Works out each entity's state from its events and its last read, and saves it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone

from kibo import fold
from kibo.models import Entity, Event
from kibo.payloads import facts, topics
from kibo.payloads.facts import Facts, Kind
from notifications.models import Notification
from sellerhub.accounts.models import Account
from sellerhub.db import upsert

_DERIVED = ("facts", "number", "name", "status", "order", "amazon_order_id", "changed_at")

EntityKey = tuple[str, str]  # its kind, and Kibo's id


@contextmanager
def locked(account_id: int) -> Iterator[None]:
    """Lock a tenant's entities for one writer, so that no update misses another's events."""
    with transaction.atomic(savepoint=False):
        Account.objects.lock(account_id)
        yield


def entities_for(account_id: int, keys: Collection[EntityKey]) -> dict[EntityKey, Entity]:
    """Return the entities with these keys. Missing ones are created, and are due to be read."""
    stored = Entity.objects.filter(account=account_id, key__in={key for _, key in keys})
    found = {(entity.kind, entity.key): entity for entity in stored}
    missing = (
        Entity(account_id=account_id, kind=kind, key=key, read_due_at=timezone.now())
        for kind, key in sorted(set(keys) - found.keys())
    )
    return found | {(new.kind, new.key): new for new in Entity.objects.bulk_create(missing)}


def derive(account_id: int, ids: Collection[int]) -> None:
    """Work out these entities' state again, with their shipments' and returns'.

    Call it under `entity_state.locked`.
    """
    entities = list(_with_events(Entity.objects.filter(Q(pk__in=ids) | Q(order__in=ids))))
    for entity in entities:
        _fold(entity)
    parts = [entity for entity in entities if entity.state.order_key]
    orders = entities_for(account_id, {(Kind.ORDER, part.state.order_key) for part in parts})
    orders |= {(entity.kind, entity.key): entity for entity in entities}
    for part in parts:
        part.order = order = orders[Kind.ORDER, part.state.order_key]
        part.amazon_order_id = part.amazon_order_id or order.amazon_order_id
    _update_summaries(entities)
    upsert(entities, unique=["key", "kind", "account"], update=[*_DERIVED, "updated_at"])


def _with_events(entities: QuerySet[Entity]) -> QuerySet[Entity]:
    events = Event.objects.select_related("notification").defer("notification__body")
    return entities.prefetch_related(Prefetch("events", events))


def _fold(entity: Entity) -> None:
    history = entity.history()
    state = fold.fold(history, Facts(**entity.read_facts), entity.read_at)
    entity.facts = state.known()
    entity.number, entity.name, entity.status = state.number, state.name, state.status
    entity.amazon_order_id = facts.amazon_order_id(state.external_id)
    entity.changed_at = max((timed.at for timed in history), default=entity.read_at)


def _update_summaries(entities: list[Entity]) -> None:
    """Update the events' summaries in the inbox.

    An event names an order by its id. People know the order by its number, which only a later read
    gives.
    """
    sentences = {}
    for entity in entities:
        about = entity.title
        for event in entity.events.all():
            sentence = topics.sentence(about, event.timed_change.change)
            if event.notification and event.notification.summary != sentence:
                sentences[event.notification.pk] = sentence
    if sentences:
        # Skip rows locked by a replay: it updates them itself, and may be waiting for our lock.
        rows = Notification.objects.filter(pk__in=sentences)
        unlocked = rows.select_for_update(no_key=True, skip_locked=True).values_list(
            "pk", flat=True
        )
        changed = [Notification(pk=pk, summary=sentences[pk]) for pk in unlocked]
        Notification.objects.bulk_update(changed, ["summary"])
