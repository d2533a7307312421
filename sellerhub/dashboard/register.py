"""All that this app adds to SellerHub's shared machinery and pages."""

from functools import partial

from sellerhub.dashboard import registry as pages
from sellerhub.dashboard import today
from sellerhub.dashboard.registry import Group, NavItem, Panel, Setting
from sellerhub.outbox import alerts as outbox_alerts
from sellerhub.staff.roles import Role


def register() -> None:
    _navigation()
    _panels()
    _settings()
    _help()


def _navigation() -> None:
    pages.NAVIGATION += [
        NavItem(label="Today", url_name="today", icon="today", order=0, group=Group.OVERVIEW),
        NavItem(label="Alerts", url_name="alerts", icon="alerts", order=70),
        NavItem(
            label="Performance",
            url_name="performance",
            icon="performance",
            order=60,
            hidden_from=[Role.WAREHOUSE],
        ),
        NavItem(label="Settings", url_name="settings", icon="settings", order=90),
    ]


def _panels() -> None:
    pages.PANELS += [
        Panel(
            template="dashboard/today_urgent.html",
            rows=partial(today.other_alerts, urgent=True),
            order=15,
            urgent=True,
            shows_all=True,
        ),
        Panel(
            template="dashboard/today_sends.html",
            rows=partial(today.alerts_of, outbox_alerts.KIND),
            order=20,
            alert_kinds=[outbox_alerts.KIND],
            urgent=True,
        ),
        Panel(
            template="dashboard/today_alerts.html",
            rows=partial(today.other_alerts, urgent=False),
            order=90,
            shows_all=True,
        ),
    ]


def _settings() -> None:
    """The links to this app's pages, and to those of the apps below it, which cannot import it."""
    connection = partial(Setting, group="Connections")
    people = partial(Setting, group="People and alerts")
    pages.SETTINGS += [
        connection(
            label="Connections",
            about="Your accounts, and whether their data is arriving.",
            url_name="connections",
            order=10,
            administrators_only=False,
        ),
        connection(
            label="API tokens",
            about="Let your ERP or warehouse software read data and send files.",
            url_name="api-tokens",
            order=30,
        ),
        connection(
            label="Webhooks",
            about="Tell other software when a PO, shipment, invoice or alert changes.",
            url_name="webhooks",
            order=40,
        ),
        people(
            label="Alert channels",
            about="Email and chat for alerts, the daily summary, and optional alerts.",
            url_name="alert-settings",
            order=10,
        ),
        people(
            label="People",
            about="Who can sign in, in which role, and for which accounts.",
            url_name="people",
            order=20,
        ),
        people(label="Audit log", about="Who changed what, and when.", url_name="audit", order=30),
        people(
            label="Your profile",
            about="Your name, time zone, password and second factor.",
            url_name="profile",
            order=40,
            administrators_only=False,
        ),
    ]


def _help() -> None:
    pages.HELP |= {
        "today": "today.md",
        "search": "today.md#search",
        "performance": "today.md#performance",
        "settings": "today.md#settings",
        "alerts": "alerts.md",
        "alert-settings": "alerts.md#email-and-chat",
        "new-target": "alerts.md#email-and-chat",
        "target": "alerts.md#email-and-chat",
        "in-doubt": "alerts.md#submissions-in-doubt",
        "submission-progress": "reference.md#submission-states",
        "connections": "setup.md",
        "checkup": "setup.md#when-nothing-arrives",
        "api-tokens": "api.md#tokens",
        "webhooks": "webhooks.md",
        "people": "security.md#people-and-roles",
        "audit": "security.md#the-audit-log",
        "profile": "security.md#signing-in",
    }
