from datetime import timedelta

from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "sellerhub.alerts"

    def ready(self) -> None:
        from sellerhub.alerts import failing_jobs
        from sellerhub.jobs import registry

        registry.register(
            registry.Job(
                name="job-alerts",
                label="Watch for failing jobs",
                run=failing_jobs.watch,
                every=timedelta(seconds=30),
                order=900,
            )
        )
