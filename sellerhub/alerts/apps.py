from datetime import timedelta

from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "sellerhub.alerts"

    def ready(self) -> None:
        from sellerhub.accounts.enrolment import account_saved
        from sellerhub.alerts import delivery, failing_jobs, kinds
        from sellerhub.jobs import registry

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
