"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta
from functools import partial

from django.conf import settings

from sellerhub.accounts import questions, removal
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.alerts import summary_parts
from sellerhub.api import registry as api
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.performance.areas import AREAS, Area
from sellerhub.dashboard.registry import Figure, Group, NavItem, Panel, Setting
from sellerhub.jobs import clock
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.outbox import senders
from sellerhub.outbox.states import State
from sellerhub.staff import account_limits
from sellerhub.staff.roles import Role
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import after_restore as restore_steps
from sellerhub.upkeep import retention_rules
from sellerhub.webhooks import events
from vendor_orders import after_restore, alerts, charts, demo, exports, overview, queries, retention
from vendor_orders.acknowledgements import sender
from vendor_orders.models import OddOrder, PurchaseOrder
from vendor_orders.stock import new_accounts, partial_pools, shortfalls, stalled
from vendor_orders.sync import po_events, store, sweeps
from vendor_orders.views import orders, products
from vendor_orders.workbench import automatic


def register() -> None:
    _jobs()
    _alerts()
    _events()
    _pages()
    _settings()
    _help()
    questions.QUESTIONS.append(new_accounts.QUESTION)
    account_limits.WARNINGS.append(partial_pools.warnings)
    senders.register(sender.SENDER)
    export_registry.register(exports.PO_LINES, exports.STOCK)
    api.register(
        "vendor_orders.views.api_stock.router", "vendor_orders.views.api_acknowledge.router"
    )
    retention_rules.register(*retention.RULES)
    restore_steps.register(*after_restore.STEPS)
    removal.register("purchase orders", PurchaseOrder, OddOrder)
    # A read is ignored if it is older than the stored one, so a future time would stop them all.
    clock.register(PurchaseOrder, "read_at", "record_read_at", "exported_at")


def _jobs() -> None:
    sweep = partial(
        Job, every=settings.PO_SWEEP_EVERY, kinds=["vendor"], awaited_after_restore=True
    )
    job_registry.register(
        sweep(name="po-created", label="Read new POs", run=sweeps.new_orders, order=100),
        sweep(name="po-changed", label="Read changed POs", run=sweeps.changed_orders, order=101),
        sweep(
            name="po-status", label="Read the status of POs", run=sweeps.changed_statuses, order=102
        ),
        sweep(
            name="po-history",
            label="Read older POs",
            run=sweeps.history,
            every=timedelta(hours=1),
            order=103,
        ),
        Job(
            name=automatic.JOB,
            label="Acknowledge POs, if the pool is set to",
            run=automatic.acknowledge,
            accounts_with_work=automatic.accounts_with_work,
            every=timedelta(minutes=1),
            order=490,
            kinds=["vendor"],
        ),
        Job(
            name="stock-alerts",
            label="Watch for stock that stops arriving",
            run=stalled.watch,
            every=timedelta(minutes=5),
            order=601,
        ),
        Job(
            name="po-alerts",
            label="Watch POs' deadlines and stock",
            run=alerts.watch,
            every=timedelta(minutes=1),
            order=600,
        ),
    )


def _alerts() -> None:
    alert_kinds.register(store.ODD_KIND, "A PO cannot be read")
    switchable = partial(alert_kinds.register, switchable=True)
    switchable(alerts.DUE, "A PO's 24 hours are running out")
    switchable(alerts.LATE, "A PO's acknowledgement is late", urgent=True)
    switchable(alerts.RUSH, "A rush order arrives", urgent=True)
    switchable(alerts.CHANGED, "Amazon changes an acknowledged PO")
    switchable(alerts.ALTERED, "Amazon cancels or moves what was accepted")
    switchable(alerts.WINDOW, "A window closes with units not shipped")
    switchable(shortfalls.KIND, "Stock no longer covers what is promised")
    switchable(stalled.KIND, "Stock has stopped arriving")


def _events() -> None:
    events.register(po_events.CREATED, "A PO arrives", backlog=po_events.open_orders)
    events.register(po_events.CHANGED, "Amazon changes or closes a PO")
    events.register(po_events.ACKNOWLEDGED, "Amazon confirms an acknowledgement")
    events.emit_when(
        po_events.ACKNOWLEDGED,
        kind=sender.SENDER.kind,
        states=[State.CONFIRMED],
        describe=po_events.confirmed,
    )


def _pages() -> None:
    link = partial(NavItem, account_kind="vendor", group=Group.PURCHASE_ORDERS)
    pages.NAVIGATION += [
        link(
            label="Workbench",
            url_name="workbench",
            icon="workbench",
            order=35,
            hidden_from=[Role.WAREHOUSE],
        ),
        link(
            label="Purchase orders",
            url_name="purchase-orders",
            icon="purchase-orders",
            order=40,
            count=lambda: queries.unacknowledged().count(),
        ),
        link(label="Products", url_name="products", icon="products", order=45),
    ]
    waiting = Figure(
        label="POs to acknowledge",
        url_name="purchase-orders",
        query="stage=to-answer",
        order=30,
        tally=overview.tally,
    )
    pages.FIGURES.append(waiting)
    pages.PANELS.append(
        Panel(
            template="vendor_orders/today.html",
            rows=overview.most_urgent,
            figure=waiting,
            order=30,
            alert_kinds=alerts.ABOUT_ACKNOWLEDGING,
        )
    )
    pages.SEARCHES += [orders.search, products.search]
    pages.DEMO_STEPS.append(demo.fill)
    AREAS.append(
        Area(
            title="Purchase orders", order=20, headlines=[overview.headlines], charts=charts.charts
        )
    )
    summary_parts.PARTS.append(
        summary_parts.Part(order=10, account_kind="vendor", lines=overview.summary_lines)
    )


def _settings() -> None:
    setting = partial(Setting, group="Purchase orders", account_kind="vendor")
    pages.SETTINGS += [
        setting(
            label="Vendor codes",
            about="Each code's GS1 prefix, payment terms, tax and invoice numbers.",
            url_name="vendor-codes",
            order=10,
            administrators_only=False,
        ),
        setting(
            label="Addresses",
            about="Your warehouses and Amazon's, for labels, notices and invoices.",
            url_name="addresses",
            order=20,
            administrators_only=False,
        ),
        setting(
            label="Pools",
            about="Which accounts share stock, and how POs are acknowledged from it.",
            url_name="pools",
            order=30,
        ),
    ]


def _help() -> None:
    pages.HELP |= {
        "workbench": "workbench.md",
        "amendments": "workbench.md#amendments",
        "pick-list": "workbench.md#pick-lists",
        "purchase-orders": "acknowledging.md",
        "po-export": "po-exports.md",
        "try": "po-exports.md",
        "mark-shipped": "shipped.md",
        "products": "stock.md",
        "pools": "stock.md#pools",
        "pool-settings": "stock.md#pools",
        "vendor-codes": "vendor-codes.md",
        "addresses": "vendor-codes.md#addresses",
    }
