"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta

from django.apps import apps
from django.db.models.signals import post_migrate

from sellerhub.jobs import clock, dispatch, leases, registry
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import Job


def register() -> None:
    registry.register(
        # Does nothing; proves that the worker runs tasks. A cluster can look alive and run none.
        Job(
            name=registry.HEARTBEAT,
            label="Worker heartbeat",
            run=lambda _run: None,
            every=timedelta(seconds=30),
            order=0,
        )
    )
    post_migrate.connect(dispatch.ensure_schedule, sender=apps.get_app_config("jobs"))
    clock.register(JobState, "due_at", "queued_until")
    clock.register(JobState, "leased_until", ahead=leases.LEASE)
