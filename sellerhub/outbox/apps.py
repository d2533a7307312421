from datetime import timedelta

from django.apps import AppConfig


class OutboxConfig(AppConfig):
    name = "sellerhub.outbox"

    def ready(self) -> None:
        from sellerhub.accounts.models import AMAZON_KINDS
        from sellerhub.alerts import kinds
        from sellerhub.jobs.registry import Job, register
        from sellerhub.outbox import readback, sending, trouble

        kinds.register(trouble.KIND, "A send to Amazon failed or is stuck", urgent=True)
        minute = timedelta(minutes=1)
        register(
            Job(
                name="outbox-alerts",
                label="Watch for stuck sends",
                run=trouble.watch,
                every=minute,
                order=500,
            )
        )
        register(
            Job(
                name=sending.JOB,
                label="Send to Amazon",
                run=sending.send_pending,
                every=minute,
                order=510,
                kinds=AMAZON_KINDS,
            )
        )
        register(
            Job(
                name=readback.JOB,
                label="Confirm what was sent",
                run=readback.read_back,
                every=minute,
                order=520,
                kinds=AMAZON_KINDS,
            )
        )
