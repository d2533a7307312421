"""All that this app adds to SellerHub's shared machinery and pages."""

from functools import partial

from sellerhub.dashboard import registry as pages
from sellerhub.dashboard import today
from sellerhub.dashboard.registry import NavItem, Panel
from sellerhub.outbox import alerts as outbox_alerts


def register() -> None:
    pages.NAVIGATION += [
        NavItem(label="Today", url_name="today", icon="today", order=0),
        NavItem(label="Performance", url_name="performance", icon="performance", order=60),
        NavItem(label="Alerts", url_name="alerts", icon="alerts", order=75),
        NavItem(label="Connections", url_name="connections", icon="connections", order=90),
    ]
    pages.PANELS += [
        Panel(
            template="dashboard/today_urgent.html",
            rows=partial(today.other_alerts, urgent=True),
            order=15,
        ),
        Panel(
            template="dashboard/today_sends.html",
            rows=partial(today.alerts_of, outbox_alerts.KIND),
            order=20,
            alert_kinds=[outbox_alerts.KIND],
        ),
        Panel(
            template="dashboard/today_alerts.html",
            rows=partial(today.other_alerts, urgent=False),
            order=90,
        ),
    ]
