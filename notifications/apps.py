from datetime import timedelta

from django.apps import AppConfig


class NotificationsConfig(AppConfig):
    name = "notifications"

    def ready(self) -> None:
        from notifications import demo, draining, replaying, standing, watching
        from notifications.checks import drift
        from notifications.conditions import raising
        from notifications.models import Queue
        from notifications.routing import changing
        from sellerhub.accounts.enrolment import account_saved
        from sellerhub.accounts.models import AMAZON_KINDS
        from sellerhub.alerts import kinds
        from sellerhub.console import registry
        from sellerhub.jobs import clock
        from sellerhub.jobs.registry import Job, register

        every = timedelta(seconds=30)
        register(
            Job(
                name="queue",
                label="Read the queues",
                run=draining.queue_job,
                every=every,
                order=10,
                urgent=True,
            )
        )
        register(
            Job(
                name="inbox",
                label="Apply messages",
                run=draining.inbox_job,
                every=every,
                order=20,
                urgent=True,
            )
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
        clock.register(Queue, "consumer_seen_at")
        raising.register()
        watching.register_alerts()
        kinds.register(drift.DRIFT, "Notifications cannot arrive", urgent=True)
        kinds.register(drift.SILENCE, "Notifications are unusually quiet", switchable=True)
        kinds.register(drift.WRONG_ID, "A seller id is wrong")
        account_saved.connect(replaying.rematch)
        account_saved.connect(drift.forget_unused)
        account_saved.connect(drift.recheck_access)
        registry.CHECKS.append(watching.queue_checks)
        registry.CHECKUPS.append(drift.checkup)
        registry.CONNECTIONS.insert(0, ("notifications/connections.html", standing.section))
        registry.DEMO_STEPS.append(demo.subscribe)
        registry.NAVIGATION.append(
            registry.NavItem(
                label="Inbox", url_name="inbox", icon="inbox", order=80, applies=watching.is_in_use
            )
        )
