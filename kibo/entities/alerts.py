"""Alerts for a shipment that moves despite a cancel request, and for a newly opened return."""

from collections.abc import Iterable, Iterator, Sequence

from django.db.models.functions import Upper
from django.utils import timezone

from kibo.entities import amazon_links, entity_state
from kibo.models import Entity
from kibo.payloads import topics
from kibo.payloads.facts import Kind
from sellerhub import scope
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.subjects import Subject

SHIPMENT_MOVED = "kibo_shipment_moved"
RETURN_OPENED = "kibo_return_opened"

_FINISHED_RETURN_STATUSES = ("CLOSED", "CANCELLED", "CANCELED", "REJECTED")


@scope.everything()  # the cases belong to seller accounts
def refresh_alerts(account_id: int) -> None:
    """Open or close a tenant's shipment and return alerts. Call it under `entity_state.locked`."""
    reconcile_for_tenant(SHIPMENT_MOVED, account_id, _moved_shipments(account_id))
    reconcile_for_tenant(RETURN_OPENED, account_id, _open_returns(account_id))


def mark_seen(entity: Entity, *, user: User) -> None:
    """Close a return's alert for good, and record who did so."""
    with entity_state.locked(entity.account_id):
        if Entity.objects.filter(pk=entity.pk, seen_at=None).exists():
            remember_seen([entity.subject])
            text = "Marked the return as seen."
            audit.record(user=user, subject=entity.subject, action="seen", text=text)
        refresh_alerts(entity.account_id)


def remember_seen(returns: Sequence[Subject]) -> None:
    """Note that these returns have been seen, so that their alerts do not reopen."""
    for account_id in sorted({one.account_id for one in returns if one.account_id}):
        keys = [one.key for one in returns if one.account_id == account_id]
        with entity_state.locked(account_id):
            rows = Entity.objects.filter(account=account_id, kind=Kind.RETURN, key__in=keys)
            rows.update(seen_at=timezone.now())


def reconcile_for_tenant(kind: str, account_id: int, causes: Iterable[Cause]) -> None:
    """Make a tenant's open alerts of one kind match these causes."""
    rows = Alert.objects.open().filter(kind=kind, account=account_id)
    reconcile(kind, causes, among={alert.subject for alert in rows})


def _moved_shipments(account_id: int) -> Iterator[Cause]:
    cases = amazon_links.open_cases()
    shipments = Entity.objects.filter(
        account=account_id,
        kind=Kind.SHIPMENT,
        amazon_order_id__in=cases.values("order__order_id"),
    )
    if found := list(shipments.select_related("order").prefetch_related("events")):
        by_order = {case.order.order_id: case for case in cases}
        for shipment in found:
            case = by_order.get(shipment.amazon_order_id)
            if case and (text := amazon_links.warning(shipment, case)):
                yield Cause(shipment.subject, text, case.get_absolute_url(), case.order.ship_by)


def _open_returns(account_id: int) -> Iterator[Cause]:
    returns = (
        Entity.objects.filter(account=account_id, kind=Kind.RETURN, seen_at=None)
        .alias(upper_status=Upper("status"))
        .exclude(upper_status__in=_FINISHED_RETURN_STATUSES)
        .filter(events__change__topic=topics.RETURN_OPENED)
    )
    for one in returns.select_related("order"):
        yield Cause(one.subject, f"{one.title} was opened in Kibo.", one.get_absolute_url())
