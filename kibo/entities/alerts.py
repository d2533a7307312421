"""A tenant's alerts. Each closes by itself when its cause is gone."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

from django.db.models.functions import Upper
from django.urls import reverse
from django.utils import timezone

from kibo.entities import amazon_links, entity_state
from kibo.models import Entity, Tenant
from kibo.payloads import topics
from kibo.payloads.facts import Kind
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert
from sellerhub.jobs.leases import Run
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from sellerhub.ui.words import count

JOB = "kibo-alerts"
MOVED_ON = "kibo_shipment_moved"
RETURN_OPENED = "kibo_return_opened"
UNREAD = "kibo_reads_failing"
UNDELIVERED = "kibo_deliveries_stopped"

READ_FAILURES_TOLERATED = 3
DELIVERY_PATIENCE = timedelta(minutes=10)
_SETTLED_RETURNS = ("CLOSED", "CANCELLED", "CANCELED", "REJECTED")


def watch(run: Run) -> None:
    """Catches the causes that change at Amazon or with time alone, for paused tenants too."""
    for tenant in Tenant.objects.select_related("account"):
        with run.commit(), entity_state.holding(tenant.account_id):
            refresh_alerts(tenant.account_id)
            _reconcile(UNREAD, tenant.account_id, _unread(tenant))
            _reconcile(UNDELIVERED, tenant.account_id, _undelivered(tenant))


def refresh_alerts(account_id: int) -> None:
    """Those about shipments and returns. Call while `deriving.holding`."""
    _reconcile(MOVED_ON, account_id, _moved_on(account_id))
    _reconcile(RETURN_OPENED, account_id, _open_returns(account_id))


def mark_seen(entity: Entity, *, user: User) -> None:
    with entity_state.holding(entity.account_id):
        if Entity.objects.filter(pk=entity.pk, seen_at=None).exists():
            remember_seen([entity.subject])
            text = "Marked the return as seen."
            audit.record(user=user, subject=entity.subject, action="seen", text=text)
        refresh_alerts(entity.account_id)


def remember_seen(returns: Sequence[Subject]) -> None:
    for account_id in sorted({one.account_id for one in returns if one.account_id}):
        keys = [one.key for one in returns if one.account_id == account_id]
        with entity_state.holding(account_id):
            theirs = Entity.objects.filter(account=account_id, kind=Kind.RETURN, key__in=keys)
            theirs.update(seen_at=timezone.now())


def _reconcile(kind: str, account_id: int, causes: Iterable[Cause]) -> None:
    theirs = Alert.objects.open().filter(kind=kind, account=account_id)
    reconcile(kind, causes, among={alert.subject for alert in theirs})


def _moved_on(account_id: int) -> Iterator[Cause]:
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
        .alias(word=Upper("status"))
        .exclude(word__in=_SETTLED_RETURNS)
        .filter(events__change__topic=topics.RETURN_OPENED)
    )
    for one in returns.select_related("order"):
        yield Cause(one.subject, f"{one.title} was opened in Kibo.", one.get_absolute_url())


def _unread(tenant: Tenant) -> Iterator[Cause]:
    failing = Entity.objects.filter(
        account=tenant.account_id,
        read_due_at__isnull=False,
        read_failures__gt=READ_FAILURES_TOLERATED,
    )
    if tenant.is_called and (first := failing.order_by("pk").first()):
        text = f"{count(failing.count(), 'record')} cannot be read from Kibo. {first.read_problem}"
        yield Cause(tenant.account.subject, text, first.get_absolute_url())


def deliveries_have_stopped(tenant: Tenant) -> bool:
    since = tenant.undelivered_since
    return since is not None and timezone.now() - since > DELIVERY_PATIENCE


def _undelivered(tenant: Tenant) -> Iterator[Cause]:
    if deliveries_have_stopped(tenant):
        text = (
            "Kibo has events that it did not deliver, so they arrive minutes late. "
            f"Check that its subscription names {tenant.webhook_address}."
        )
        yield Cause(tenant.account.subject, text, reverse("connections"))
