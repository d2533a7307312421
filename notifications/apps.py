from datetime import timedelta
from io import StringIO
from typing import Any

from django.apps import AppConfig
from django.core.management import call_command


def _subscribe_in_demo(setup: dict[str, Any]) -> None:

    for name in (one["name"] for one in setup["accounts"] if one["kind"] == "seller"):
        call_command(
            "subscribe", name, *setup["types"], queue=setup["queue_url"], stdout=StringIO()
        )


class NotificationsConfig(AppConfig):
    name = "notifications"

    def ready(self) -> None:
        from notifications import draining, exports, replaying, standing, watching
        from notifications.checks import drift
        from notifications.conditions import raising
        from notifications.routing import changing
        from sellerhub.accounts.enrolment import account_saved
        from sellerhub.accounts.models import AMAZON_KINDS
        from sellerhub.alerts import kinds
        from sellerhub.console import registry
        from sellerhub.jobs.registry import Job, register
        from sellerhub.ui import exports as all_exports

        every = timedelta(seconds=30)
        register(
            Job(
                name="queue", label="Read the queues", run=draining.queue_job, every=every, order=10
            )
        )
        register(
            Job(name="inbox", label="Apply messages", run=draining.inbox_job, every=every, order=20)
        )
        register(
            Job(
                name=changing.JOB,
                label="Watch the subscriptions",
                run=drift.job,
                every=timedelta(minutes=5),
                order=800,
                kinds=AMAZON_KINDS,
            )
        )
        raising.register()
        watching.register_alerts()
        kinds.register(drift.DRIFT, "Notifications cannot arrive", urgent=True)
        kinds.register(drift.SILENCE, "Notifications are unusually quiet", switchable=True)
        all_exports.register(exports.NOTIFICATIONS)
        account_saved.connect(replaying.rematch)
        account_saved.connect(drift.forget_unused)
        registry.CHECKS.append(watching.queue_checks)
        registry.CHECKUPS.append(drift.checkup)
        registry.CONNECTIONS.insert(0, ("notifications/connections.html", standing.section))
        registry.DEMO_STEPS.append(_subscribe_in_demo)
        registry.NAVIGATION.append(
            registry.NavItem(
                label="Inbox", url_name="inbox", icon="inbox", order=80, applies=watching.is_in_use
            )
        )
