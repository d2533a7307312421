"""Registers this app's jobs, alerts, pages, export, metrics and retention rules."""

from datetime import timedelta

from notifications import alerts, connection_status, demo, exports, metrics, retention
from notifications.checks import drift
from notifications.conditions import condition_alerts, rules
from notifications.inbox import apply, replay
from notifications.models import Notification, Queue
from notifications.queues import drain
from notifications.routing import subscription_changes
from notifications.views import listing
from sellerhub.accounts import removal
from sellerhub.accounts.enrolment import account_saved
from sellerhub.accounts.models import AMAZON_KINDS
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.alerts.actions import switched_on
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.registry import NavItem, Setting
from sellerhub.jobs import clock
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.staff.roles import Role
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import metrics_registry, retention_rules


def register() -> None:
    _jobs()
    _alerts()
    _pages()
    apply.register(
        condition_alerts.handle, *{name for rule in rules.RULES for name in rule.readers}
    )
    account_saved.connect(replay.rematch)
    account_saved.connect(drift.close_unused_alerts)
    account_saved.connect(drift.recheck_access)
    export_registry.register(exports.NOTIFICATIONS)
    metrics_registry.register(*metrics.SOURCES)
    retention_rules.register(*retention.RULES)
    removal.register("notifications", Notification)
    clock.register(Queue, "consumer_seen_at")


def _jobs() -> None:
    job_registry.register(
        Job(
            name="queue",
            label="Read the queues",
            run=drain.queue_job,
            every=timedelta(seconds=30),
            order=10,
            urgent=True,
        ),
        Job(
            name="inbox",
            label="Apply messages",
            run=drain.inbox_job,
            every=timedelta(seconds=30),
            order=20,
            urgent=True,
        ),
        Job(
            name=subscription_changes.JOB,
            label="Watch the subscriptions",
            run=drift.job,
            every=timedelta(minutes=5),
            order=800,
            kinds=AMAZON_KINDS,
        ),
    )


def _alerts() -> None:
    for rule in rules.RULES:
        alert_kinds.register(
            rule.kind,
            rule.label,
            switchable=True,
            urgent=rule.urgent,
            off_by_default=rule.off_by_default,
            dismiss=condition_alerts.dismiss,
        )
    switched_on.connect(condition_alerts.reopen_alerts)
    alert_kinds.register(alerts.INBOX_KIND, "Messages cannot be applied")
    alert_kinds.register(alerts.QUEUE_KIND, "A queue cannot be read", urgent=True)
    alert_kinds.register(alerts.SECRET_KIND, "A client secret is about to expire", switchable=True)
    alert_kinds.register(drift.DRIFT, "Notifications cannot arrive", urgent=True)
    alert_kinds.register(drift.SILENCE, "Notifications are unusually quiet", switchable=True)
    alert_kinds.register(drift.WRONG_ID, "A seller id is wrong")


def _pages() -> None:
    pages.NAVIGATION.append(
        NavItem(
            label="Inbox",
            url_name="inbox",
            icon="inbox",
            order=80,
            applies=alerts.is_in_use,
            hidden_from=[Role.WAREHOUSE],
        )
    )
    pages.SETTINGS.append(
        Setting(
            label="Add an account",
            about="Connect a seller or vendor account, step by step.",
            url_name="setup",
            order=20,
            group="Connections",
        )
    )
    pages.HELP |= {"inbox": "notification-types.md", "setup": "setup.md"}
    pages.CONNECTIONS.insert(0, ("notifications/connections.html", connection_status.section))
    pages.SEARCHES.append(listing.search)
    pages.HELP["listing"] = "listings.md"
    pages.CHECKS.append(alerts.queue_checks)
    pages.CHECKUPS.append(drift.checkup)
    pages.DEMO_STEPS.append(demo.subscribe)
