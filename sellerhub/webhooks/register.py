"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta
from functools import partial

from sellerhub.alerts import causes
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.jobs import clock
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.webhooks import alert_events, delivering, events
from sellerhub.webhooks.models import Delivery
from sellerhub.webhooks.topics import EVENTS


def register() -> None:
    job_registry.register(
        # It is urgent only to get a thread of its own, so that a dead receiver ties up no worker.
        Job(
            name=EVENTS.job,
            label="Send events to webhooks",
            run=partial(delivering.deliver_due, EVENTS),
            every=timedelta(minutes=1),
            order=995,
            urgent=True,
        )
    )
    alert_kinds.register(EVENTS.alert_kind, "A webhook is not accepting events")
    events.register(alert_events.OPENED, "An alert opens")
    causes.opened.connect(alert_events.announce)
    clock.register(Delivery, "next_try_at")
