from datetime import timedelta
from functools import partial

from django.apps import AppConfig


class OutboxConfig(AppConfig):
    name = "sellerhub.outbox"

    def ready(self) -> None:
        from sellerhub.alerts import kinds
        from sellerhub.jobs import clock
        from sellerhub.outbox import trouble
        from sellerhub.outbox.models import Submission

        kinds.register(trouble.KIND, "A send to Amazon failed or is stuck", urgent=True)
        clock.register(Submission, "next_step_at", "created_at", "sent_at", "read_back_at")
        _register_jobs()


def _register_jobs() -> None:
    from sellerhub.accounts.models import AMAZON_KINDS
    from sellerhub.jobs.registry import Job, register
    from sellerhub.outbox import readback, senders, sending, trouble

    job = partial(Job, every=timedelta(minutes=1))
    for one in (
        job(
            name="outbox-alerts",
            label="Watch for stuck sends",
            run=trouble.watch,
            order=500,
            urgent=True,
        ),
        job(
            name=senders.SEND_JOBS[True],
            label="Send cancels to Amazon",
            run=partial(sending.send_pending, urgent=True),
            order=505,
            kinds=["seller"],
            urgent=True,
            part_of=sending.JOB,
        ),
        job(
            name=sending.JOB,
            label="Send to Amazon",
            run=sending.send_pending,
            order=510,
            kinds=AMAZON_KINDS,
        ),
        job(
            name=senders.READ_BACK_JOBS[True],
            label="Confirm cancels",
            run=partial(readback.read_back, urgent=True),
            order=515,
            kinds=["seller"],
            urgent=True,
            part_of=readback.JOB,
        ),
        job(
            name=readback.JOB,
            label="Confirm what was sent",
            run=readback.read_back,
            order=520,
            kinds=AMAZON_KINDS,
        ),
    ):
        register(one)
