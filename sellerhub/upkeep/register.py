"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta

from django.conf import settings

from sellerhub.accounts.limits import call_failed
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.dashboard import registry as pages
from sellerhub.jobs import clock
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import Job
from sellerhub.upkeep import (
    after_restore,
    metrics,
    metrics_registry,
    monitor,
    pruning,
    retention,
    retention_rules,
)
from sellerhub.upkeep.models import count_error


def register() -> None:
    job_registry.register(
        Job(
            name=after_restore.JOB,
            label="Watch for paused sending",
            run=after_restore.watch,
            every=timedelta(minutes=5),
            order=910,
        ),
        Job(
            name="retention",
            label="Delete old data",
            run=pruning.job,
            every=timedelta(hours=1),
            order=995,
        ),
    )
    alert_kinds.register(after_restore.KIND, "Sending is paused after a restore", urgent=True)
    if settings.HEARTBEAT_URL:
        job_registry.register(monitor.JOB)
        alert_kinds.register(monitor.KIND, "The outside monitor cannot be reached")
    pages.CHECKUPS.append(pruning.checkup)
    call_failed.connect(count_error)
    metrics_registry.register(*metrics.SOURCES)
    clock.register(JobState, "holds_up_until", ahead=after_restore.PROCESSING_TIME)
    retention_rules.register(*retention.RULES)
    retention_rules.periods()  # every app's rules are in, so a bad setting can stop the start
