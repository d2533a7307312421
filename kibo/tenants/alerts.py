"""The job that keeps each tenant's alerts up to date, and the alerts about its connection."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from kibo.entities import entity_state
from kibo.entities.alerts import reconcile_for_tenant, refresh_alerts
from kibo.models import Entity, Tenant
from sellerhub.alerts.causes import Cause
from sellerhub.jobs.leases import Run
from sellerhub.ui.words import count

JOB = "kibo-alerts"
READS_FAILING = "kibo_reads_failing"
DELIVERIES_STOPPED = "kibo_deliveries_stopped"
READ_FAILURES_TOLERATED = 3
DELIVERY_GRACE_PERIOD = timedelta(minutes=10)


def watch(run: Run) -> None:
    """Update every tenant's alerts, including paused tenants'.

    Some causes arise at Amazon or with time alone, so no event from Kibo announces them.
    """
    for tenant in Tenant.objects.select_related("account"):
        with run.commit(), entity_state.locked(tenant.account_id):
            refresh_alerts(tenant.account_id)
            reconcile_for_tenant(READS_FAILING, tenant.account_id, _failing_reads(tenant))
            reconcile_for_tenant(DELIVERIES_STOPPED, tenant.account_id, _stopped_deliveries(tenant))


def _failing_reads(tenant: Tenant) -> Iterator[Cause]:
    failing = Entity.objects.filter(
        account=tenant.account_id,
        read_due_at__isnull=False,
        read_failures__gt=READ_FAILURES_TOLERATED,
    )
    if tenant.uses_api and (first := failing.order_by("pk").first()):
        text = f"{count(failing.count(), 'record')} cannot be read from Kibo. {first.read_problem}"
        yield Cause(tenant.account.subject, text, first.get_absolute_url())


def deliveries_have_stopped(tenant: Tenant) -> bool:
    since = tenant.undelivered_since
    return since is not None and timezone.now() - since > DELIVERY_GRACE_PERIOD


def _stopped_deliveries(tenant: Tenant) -> Iterator[Cause]:
    if deliveries_have_stopped(tenant):
        text = (
            "Kibo has events that it did not deliver, so they arrive minutes late. "
            f"Check that its subscription names {tenant.webhook_address}."
        )
        yield Cause(tenant.account.subject, text, reverse("connections"))
