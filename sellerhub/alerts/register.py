"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta

from sellerhub.accounts.enrolment import account_saved
from sellerhub.alerts import delivery, exports, failing_jobs, snoozing, summary
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.alerts.models import Alert, Message, Target
from sellerhub.jobs import clock
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.ui import exports as export_registry


def register() -> None:
    job_registry.register(
        Job(
            name=failing_jobs.JOB,
            label="Watch for failing jobs",
            run=failing_jobs.watch,
            every=timedelta(seconds=30),
            order=900,
        ),
        Job(
            name=summary.JOB,
            label="Make the daily summaries",
            run=summary.queue_due,
            every=timedelta(minutes=1),
            order=980,
        ),
        Job(
            name=delivery.JOB,
            label="Send alerts by email and chat",
            run=delivery.deliver,
            every=timedelta(minutes=1),
            order=990,
            urgent=True,
        ),
    )
    alert_kinds.register(failing_jobs.KIND, "A background job keeps failing")
    alert_kinds.register(failing_jobs.TARGET_KIND, "Alerts do not reach a channel")
    account_saved.connect(failing_jobs.try_again)
    export_registry.register(exports.ALERTS)
    clock.register(Alert, "opened_at")
    clock.register(Alert, "snoozed_until", ahead=max(snoozing.LENGTHS.values()))
    clock.register(Target, "retry_at")
    clock.register(Message, "sent_at", ahead=-delivery.QUIET)
