from datetime import timedelta

from django.apps import AppConfig
from django.db.models.signals import post_migrate

HEARTBEAT = "heartbeat"


class JobsConfig(AppConfig):
    name = "sellerhub.jobs"

    def ready(self) -> None:
        from sellerhub.jobs import clock, dispatch, leases, registry
        from sellerhub.jobs.models import JobState

        clock.register(JobState, "due_at", "queued_until")
        clock.register(JobState, "leased_until", ahead=leases.LEASE)
        post_migrate.connect(dispatch.keep_schedule, sender=self)
        registry.register(
            # Its success is all that it is for: a cluster can look alive and run nothing.
            registry.Job(
                name=HEARTBEAT,
                label="Worker heartbeat",
                run=lambda run: None,
                every=timedelta(seconds=30),
                order=0,
            )
        )
