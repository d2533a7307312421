"""Storing a tenant's events in the inbox, once each, whether delivered or pulled."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Case, F, Value, When

from kibo.models import Receipt, Tenant
from kibo.models.tenants import REFUSAL_WINDOW
from kibo.payloads import envelope, topics
from kibo.payloads.signature import Refusal
from notifications.envelope import Unreadable
from notifications.inbox.store import Stored, keep
from notifications.models import Notification
from sellerhub.jobs.leases import wake
from sellerhub.text import as_key, digest


def accept(tenant: Tenant, body: bytes, *, now: datetime) -> None:
    """Store a delivery. The worker applies it."""
    with transaction.atomic():
        tenant.row.update(last_delivery_at=now, undelivered_since=None)
        if store(tenant, [body]).new:
            wake("inbox")


def refuse(tenant: Tenant, why: Refusal, *, now: datetime) -> None:
    """Count a refused delivery. Nothing from the request is stored, since anyone could send it."""
    is_recent = When(last_refusal_at__gt=now - REFUSAL_WINDOW, then=F("refusals") + 1)
    tenant.row.update(
        refusals=Case(is_recent, default=Value(1)), last_refusal=why, last_refusal_at=now
    )


def store(tenant: Tenant, bodies: Sequence[bytes]) -> Stored:
    """Store the events that are new to this tenant. Unreadable bodies are stored too."""
    rows: dict[str, Notification] = {}
    for body in bodies:
        rows.setdefault(*_read(tenant, body))
    with transaction.atomic(savepoint=False):
        tenant.row.select_for_update(no_key=True).get()  # a delivery and a pull take turns
        known = Receipt.objects.filter(tenant=tenant, identity__in=rows)
        for identity in known.values_list("identity", flat=True):
            del rows[identity]
        Receipt.objects.bulk_create(Receipt(tenant=tenant, identity=one) for one in rows)
        _make_ids_unique(tenant, list(rows.values()))
        return keep(list(rows.values()))


def _read(tenant: Tenant, body: bytes) -> tuple[str, Notification]:
    """Return an event's identity, and an unsaved inbox row for it."""
    row = Notification(source=Notification.Source.KIBO, account=tenant.account, body=body)
    try:
        event = envelope.read(body)
    except Unreadable as error:
        row.notification_id = f"sha256:{digest(body)}"
        row.state, row.problem = Notification.State.UNREADABLE, str(error)
        row.summary = "A message from Kibo that could not be read."
        return digest(body), row
    row.type, row.notification_id, row.event_time = event.topic, event.id, event.at
    row.subject, row.summary = event.entity_id, topics.first_sentence(event)
    return event.identity, row


def _make_ids_unique(tenant: Tenant, rows: Sequence[Notification]) -> None:
    """Add the tenant's name to any event id that another tenant has used.

    The inbox stores each id once across all tenants, so the event would otherwise be dropped.
    """
    others = Notification.objects.filter(
        source=Notification.Source.KIBO, notification_id__in={row.notification_id for row in rows}
    ).exclude(account=tenant.account)
    taken = set(others.values_list("type", "notification_id"))
    for row in rows:
        if (row.type, row.notification_id) in taken:
            row.notification_id = as_key(f"{row.notification_id}@{tenant}")
