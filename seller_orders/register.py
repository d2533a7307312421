"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta
from functools import partial

from notifications.inbox import apply
from notifications.inbox.assign_account import unassigned
from notifications.listings import names as listing_names
from seller_orders import after_restore, charts, demo, exports, jobs, retention
from seller_orders.cancels import feeds
from seller_orders.cancels import sender as cancel_sender
from seller_orders.cases import case_state, escalation, follow_ups, hold_webhooks
from seller_orders.late import rates, waiting
from seller_orders.models import Case, Feed, Order
from seller_orders.scan import packed_alerts
from seller_orders.shipments import sender as shipment_sender
from seller_orders.sync import catchup, inputs, missed_notifications, unassign
from seller_orders.views import search, today
from sellerhub.accounts import removal
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.alerts import summary_parts
from sellerhub.api import registry as api
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.performance.areas import AREAS, Area
from sellerhub.dashboard.registry import Figure, Group, NavItem, Panel, Setting
from sellerhub.jobs import clock
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.outbox import alerts as outbox_alerts
from sellerhub.outbox import senders
from sellerhub.staff.roles import Role
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import after_restore as restore_steps
from sellerhub.upkeep import retention_rules
from sellerhub.webhooks import delivering, topics


def register() -> None:
    _jobs()
    _alerts()
    _pages()
    _late_shipments()
    _settings_and_help()
    apply.register(inputs.handle, *inputs.TYPES)
    apply.register(feeds.handle_feed_finished, feeds.FINISHED_TYPE)
    listing_names.SOURCES.append(search.skus_and_asins)
    unassigned.connect(unassign.delete_orders)
    senders.register(cancel_sender.SENDER, shipment_sender.SENDER)
    outbox_alerts.refreshed.connect(case_state.reopen_failed_overrides)
    export_registry.register(
        exports.ORDERS,
        exports.ORDER_ITEMS,
        exports.CANCEL_REQUESTS,
        exports.CASES,
        exports.DO_NOT_SHIP,
        exports.SCANS,
    )
    topics.register(hold_webhooks.TOPIC)
    api.register("seller_orders.views.api_ship.router")
    retention_rules.register(*retention.RULES)
    restore_steps.register(*after_restore.STEPS)
    removal.register("orders", Order)
    removal.register("submissions to Amazon", Feed)
    clock.register(Order, "reread_at")
    clock.register(Case, "opened_at", "touched_at")


def _jobs() -> None:
    job_registry.register(
        Job(
            name=catchup.JOB,
            label="Catch up on orders",
            run=catchup.catch_up,
            every=catchup.EVERY,
            order=50,
            kinds=["seller"],
            urgent=True,
            awaited_after_restore=True,
            has_caught_up=catchup.has_caught_up,
        ),
        Job(
            name=case_state.REREAD_JOB,
            label="Read the details of orders",
            run=jobs.read_details,
            accounts_with_work=jobs.accounts_with_details_to_read,
            every=timedelta(minutes=1),
            order=60,
            kinds=["seller"],
            urgent=True,
            awaited_after_restore=True,
        ),
        # In `sync` it comes after whatever may veto an automatic cancel, and before the outbox.
        Job(
            name=case_state.CASES_JOB,
            label="Update cancel cases",
            run=jobs.refresh_cases,
            every=timedelta(seconds=30),
            order=490,
            urgent=True,
        ),
        Job(
            name=hold_webhooks.STREAM.job,
            label="Send holds to shipping software",
            run=partial(delivering.deliver_due, hold_webhooks.STREAM),
            every=timedelta(minutes=1),
            order=600,
            urgent=True,
        ),
    )


def _alerts() -> None:
    urgent = partial(alert_kinds.register, urgent=True)
    urgent(case_state.ALERT_KIND, "Buyer asks to cancel, or an order is held")
    for step in escalation.STEPS:
        urgent(step.kind, step.label, switchable=True)
    urgent(packed_alerts.KIND, "Cancelled order was packed")
    urgent(follow_ups.SHIPPED_KIND, "Order shipped despite a request or hold")
    urgent(follow_ups.ITEMS_KIND, "Items of a partial request need action")
    urgent(missed_notifications.KIND, "Order notifications have stopped")
    urgent(hold_webhooks.STREAM.alert_kind, "Shipping software is not accepting holds")


def _pages() -> None:
    link = partial(NavItem, account_kind="seller", group=Group.ORDERS)
    pages.NAVIGATION += [
        link(
            label="Cancels",
            url_name="cancels",
            icon="cancels",
            order=10,
            count=lambda: Case.objects.open().count(),
            urgent=True,
        ),
        link(label="Scan", url_name="scan", icon="scan", order=15, hidden_from=[Role.VIEWER]),
        link(label="Orders", url_name="orders", icon="orders", order=20),
    ]
    cancels = Figure(label="Cancels", url_name="cancels", order=10, tally=today.tally)
    pages.FIGURES.append(cancels)
    pages.PANELS.append(
        Panel(
            template="seller_orders/today.html",
            rows=today.cases,
            figure=cancels,
            urgent=True,
            order=16,  # below the urgent alerts, which a long list of cases would hide
            alert_kinds=[case_state.ALERT_KIND, *(step.kind for step in escalation.STEPS)],
        )
    )
    pages.NOTICES.append(("Cancel requests can be late.", missed_notifications.delay))
    pages.SEARCHES.append(search.search)
    pages.DEMO_STEPS.append(demo.fill)
    AREAS.append(
        Area(
            title="Seller orders",
            order=10,
            headlines=[charts.headlines, rates.headlines],
            charts=charts.charts,
        )
    )
    summary_parts.PARTS.append(
        summary_parts.Part(order=70, account_kind="seller", lines=today.shipped_anyway)
    )


def _late_shipments() -> None:
    job_registry.register(
        Job(
            name="late-shipments",
            label="Watch ship-by times",
            run=waiting.refresh_alerts,
            every=timedelta(minutes=1),
            order=890,  # after the outbox, which may confirm a shipment
        )
    )
    label = "Orders are near or past their ship-by time"
    alert_kinds.register(waiting.KIND, label, switchable=True, urgent=True)
    pages.FIGURES.append(
        Figure(
            label="Orders due to ship",
            url_name="orders",
            query="ship=due",
            order=20,
            tally=waiting.tally,
        )
    )
    pages.PANELS.append(
        Panel(
            template="seller_orders/today_late.html",
            rows=waiting.most_urgent,
            urgent=True,
            order=17,
            alert_kinds=[waiting.KIND],
        )
    )
    summary_parts.PARTS.append(
        summary_parts.Part(order=60, account_kind="seller", lines=waiting.summary_lines)
    )


def _settings_and_help() -> None:
    setting = partial(Setting, group="Seller orders", account_kind="seller")
    pages.SETTINGS += [
        setting(
            label="Cancel rules",
            about="When a request escalates, and whether it is cancelled automatically.",
            url_name="cancel-settings",
            order=10,
        ),
        setting(
            label="Shipping software",
            about="Let the software that prints your labels ask for verdicts and receive holds.",
            url_name="shipping-software",
            order=30,
        ),
    ]
    pages.HELP |= {
        "cancels": "cancel-desk.md",
        "orders": "cancel-desk.md",
        "scan": "cancel-desk.md#scan",
        "ship-order": "cancel-desk.md#confirming-shipment",
        "tracking-file": "cancel-desk.md#tracking-files",
        "cancel-settings": "cancel-desk.md#automatic-cancelling",
        "shipping-software": "shipping-software.md",
    }
