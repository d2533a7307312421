from datetime import timedelta

from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "sellerhub.alerts"

    def ready(self) -> None:
        from sellerhub.accounts.enrolment import account_saved
        from sellerhub.alerts import delivery, failing_jobs, kinds
        from sellerhub.alerts.models import Alert, Message, Target
        from sellerhub.jobs import clock, registry

        clock.register(Alert, "opened_at")
        clock.register(Target, "retry_at")
        clock.register(Message, "sent_at", ahead=-delivery.QUIET)
        account_saved.connect(failing_jobs.try_again)
        kinds.register(failing_jobs.KIND, "A background job keeps failing")
        kinds.register(failing_jobs.TARGET_KIND, "Alerts do not reach a target")
        registry.register(
            registry.Job(
                name=delivery.JOB,
                label="Send alerts by email and chat",
                run=delivery.deliver,
                every=timedelta(minutes=1),
                order=990,
                urgent=True,
            )
        )
        registry.register(
            registry.Job(
                name=failing_jobs.JOB,
                label="Watch for failing jobs",
                run=failing_jobs.watch,
                every=timedelta(seconds=30),
                order=900,
            )
        )
