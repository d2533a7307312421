"""Registers this app's jobs, alerts, pages, inbox source, export and retention rules."""

from datetime import timedelta

from kibo import retention
from kibo.entities import alerts as entity_alerts
from kibo.entities import amazon_links, exports, fetch_records
from kibo.events import inbox_source, pull_events
from kibo.models import Entity
from kibo.tenants import alerts as tenant_alerts
from kibo.tenants import checkup, demo
from kibo.views import entities
from notifications import retention as inbox_retention
from notifications.inbox import sources
from seller_orders import hooks
from sellerhub.accounts import removal
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.registry import Group, NavItem
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import retention_rules


def register() -> None:
    _jobs()
    _alerts()
    _pages()
    sources.register(inbox_source.SOURCE)
    hooks.AUTO_CANCEL_VETOES.append(amazon_links.auto_cancel_veto)
    export_registry.register(exports.ENTITIES)
    retention_rules.register(*retention.RULES)
    inbox_retention.NEEDED.append(retention.needed_events)
    removal.register("records from Kibo", Entity)


def _jobs() -> None:
    """Register the jobs. All are urgent, because automatic cancelling depends on Kibo's data."""
    job_registry.register(
        Job(
            name=pull_events.JOB,
            label="Pull missed Kibo events",
            run=pull_events.pull,
            every=timedelta(minutes=5),
            order=15,
            kinds=["kibo"],
            urgent=True,
        ),
        Job(
            name=fetch_records.JOB,
            label="Read records from Kibo",
            run=fetch_records.fetch,
            every=timedelta(seconds=30),
            order=25,
            kinds=["kibo"],
            urgent=True,
        ),
        Job(
            name=tenant_alerts.JOB,
            label="Watch Kibo's shipments and returns",
            run=tenant_alerts.watch,
            every=timedelta(seconds=15),
            order=800,
            urgent=True,
        ),
    )


def _alerts() -> None:
    alert_kinds.register(
        entity_alerts.SHIPMENT_MOVED, "Kibo ships despite a cancel request", urgent=True
    )
    alert_kinds.register(
        entity_alerts.RETURN_OPENED,
        "Return opened in Kibo",
        switchable=True,
        dismiss=entity_alerts.remember_seen,
    )
    alert_kinds.register(tenant_alerts.READS_FAILING, "Kibo's records cannot be read")
    alert_kinds.register(
        tenant_alerts.DELIVERIES_STOPPED, "Kibo's deliveries have stopped", switchable=True
    )


def _pages() -> None:
    pages.NAVIGATION.append(
        NavItem(
            label="Kibo",
            url_name="kibo",
            icon="kibo",
            order=75,
            account_kind="kibo",
            group=Group.ORDERS,
        )
    )
    pages.HELP |= {
        "kibo": "kibo.md",
        "add-kibo-tenant": "kibo.md#set-up",
        "change-kibo-tenant": "kibo.md#set-up",
    }
    pages.SEARCHES.append(entities.search)
    pages.CONNECTIONS.append(("kibo/connections.html", checkup.connections))
    pages.CHECKUPS.append(checkup.findings)
    pages.DEMO_STEPS.append(demo.add_tenant)
    hooks.SECTIONS.append(amazon_links.section)
