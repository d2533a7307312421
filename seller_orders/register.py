"""What this app adds to the shared registries."""

from datetime import timedelta

from notifications import applying
from seller_orders import (
    catchup,
    demo,
    escalation,
    follow_ups,
    pulling,
    searching,
    settling,
    silence,
    sources,
    tending,
    today,
    webhooks,
)
from seller_orders.models import Case
from seller_orders.senders import cancel, feeds, shipment
from sellerhub.alerts import kinds
from sellerhub.console.registry import (
    DEMO_STEPS,
    NAVIGATION,
    NOTICES,
    PANELS,
    SEARCHES,
    NavItem,
    Panel,
)
from sellerhub.jobs import registry
from sellerhub.jobs.registry import Job
from sellerhub.outbox import senders, trouble

_MINUTE = timedelta(minutes=1)
_JOBS = (
    Job(
        name=catchup.JOB,
        label="Catch up on orders",
        run=catchup.catch_up,
        every=catchup.EVERY,
        order=50,
        urgent=True,
        kinds=["seller"],
    ),
    Job(
        name=settling.REREAD_JOB,
        label="Read the details of orders",
        run=tending.read_details,
        every=_MINUTE,
        order=60,
        urgent=True,
        kinds=["seller"],
    ),
    # After whatever may veto an automatic cancel, and before the outbox.
    Job(
        name=settling.DESK_JOB,
        label="Look after cancel requests",
        run=tending.tend_cases,
        every=_MINUTE / 2,
        order=490,
        urgent=True,
    ),
    Job(
        name=webhooks.JOB,
        label="Tell shipping software",
        run=webhooks.deliver_due,
        every=_MINUTE,
        order=600,
        urgent=True,
    ),
)
_NAVIGATION = (
    NavItem(
        label="Cancels",
        url_name="cancels",
        icon="cancels",
        order=10,
        account_kind="seller",
        count=lambda: Case.objects.open().count(),
        urgent=True,
    ),
    NavItem(label="Scan", url_name="scan", icon="scan", order=15, account_kind="seller"),
    NavItem(label="Orders", url_name="orders", icon="orders", order=20, account_kind="seller"),
)


def register() -> None:
    applying.register(sources.handle, *sources.TYPES)
    applying.register(feeds.hasten, feeds.FINISHED_TYPE)
    senders.register(cancel.SENDER)  # first, so that no file of shipments delays a cancel
    senders.register(shipment.SENDER)
    trouble.refreshed.connect(settling.reopen_failed_overrides)
    for job in _JOBS:
        registry.register(job)

    kinds.register(settling.ALERT_KIND, "Buyer asks to cancel, or an order is held", urgent=True)
    for step in escalation.STEPS:
        kinds.register(step.kind, step.label, switchable=True, urgent=True)
    kinds.register(pulling.KIND, "Cancelled order was packed", urgent=True)
    kinds.register(follow_ups.SHIPPED_KIND, "Order shipped despite a request or hold", urgent=True)
    kinds.register(follow_ups.ITEMS_KIND, "Items of a partial request need action", urgent=True)
    kinds.register(silence.KIND, "Order notifications have stopped", urgent=True)
    kinds.register(webhooks.ALERT_KIND, "Shipping software is not taking holds", urgent=True)

    SEARCHES.append(searching.search)
    NAVIGATION.extend(_NAVIGATION)
    NOTICES.append(("Cancel requests can be late.", silence.delay))
    DEMO_STEPS.append(demo.fill)
    PANELS.append(
        Panel(
            template="seller_orders/today.html",
            rows=today.cases,
            order=16,  # below the urgent alerts, which a long list of cases would hide
            alert_kinds=[settling.ALERT_KIND, *(step.kind for step in escalation.STEPS)],
        )
    )
