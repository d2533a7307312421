from datetime import timedelta

from django.apps import AppConfig


class NotificationsConfig(AppConfig):
    name = "notifications"

    def ready(self) -> None:
        from notifications import draining, exports, replaying, watching
        from sellerhub.accounts.enrolment import account_saved
        from sellerhub.console.registry import CHECKS, NAVIGATION, NavItem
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
        all_exports.register(exports.NOTIFICATIONS)
        account_saved.connect(replaying.rematch)
        CHECKS.append(watching.queue_checks)
        NAVIGATION.append(
            NavItem(label="Inbox", url_name="inbox", icon="inbox", order=80, account_kind="seller")
        )
