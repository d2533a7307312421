"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta
from functools import partial

from sellerhub.accounts import removal
from sellerhub.accounts.models import AMAZON_KINDS
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.jobs import clock
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.outbox import alerts, readback, senders, sending
from sellerhub.outbox.models import Submission


def register() -> None:
    _jobs()
    alert_kinds.register(alerts.KIND, "A submission to Amazon failed or is stuck", urgent=True)
    removal.register("submissions to Amazon", Submission)
    clock.register(Submission, "next_step_at", "created_at", "sent_at", "read_back_at")


def _jobs() -> None:
    job = partial(Job, every=timedelta(minutes=1))
    job_registry.register(
        job(
            name="outbox-alerts",
            label="Watch for stuck submissions",
            run=alerts.watch,
            order=500,
            urgent=True,
        ),
        job(
            name=senders.SEND_JOBS[True],
            label="Send cancels to Amazon",
            run=partial(sending.send_pending, urgent=True),
            accounts_with_work=partial(sending.accounts_with_work, urgent=True),
            order=505,
            kinds=["seller"],
            urgent=True,
            part_of=sending.JOB,
        ),
        job(
            name=sending.JOB,
            label="Send to Amazon",
            run=sending.send_pending,
            accounts_with_work=sending.accounts_with_work,
            order=510,
            kinds=AMAZON_KINDS,
        ),
        job(
            name=senders.READ_BACK_JOBS[True],
            label="Confirm cancels",
            run=partial(readback.read_back, urgent=True),
            accounts_with_work=partial(readback.accounts_with_work, urgent=True),
            order=515,
            kinds=["seller"],
            urgent=True,
            part_of=readback.JOB,
            awaited_after_restore=True,
            has_caught_up=partial(readback.has_caught_up, urgent=True),
        ),
        job(
            name=readback.JOB,
            label="Confirm what was sent",
            run=readback.read_back,
            accounts_with_work=readback.accounts_with_work,
            order=520,
            kinds=AMAZON_KINDS,
            awaited_after_restore=True,
            has_caught_up=readback.has_caught_up,
        ),
    )
