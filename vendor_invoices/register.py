"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta
from functools import partial

from django.db.models.signals import post_save

from sellerhub.accounts import removal
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.alerts import summary_parts
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.performance.areas import AREAS, Area
from sellerhub.dashboard.registry import Figure, Group, NavItem
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.outbox import senders, states
from sellerhub.outbox.models import ON_MOVE
from sellerhub.staff.roles import Role
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import after_restore as restore_steps
from sellerhub.upkeep import retention as log_retention
from sellerhub.upkeep import retention_rules
from sellerhub.webhooks import events
from vendor_invoices import invoiced
from vendor_invoices.deductions import alerts as deduction_alerts
from vendor_invoices.deductions import charts as deduction_charts
from vendor_invoices.deductions import demo as deduction_demo
from vendor_invoices.deductions import exports as deduction_exports
from vendor_invoices.deductions import refreshing, shortages
from vendor_invoices.deductions import retention as deduction_retention
from vendor_invoices.deductions.views import mentions as deduction_mentions
from vendor_invoices.invoices import alerts, demo, exports, guards, retention, sender, sent_event
from vendor_invoices.models import Claim, Deduction, Invoice, Payment, Receivable
from vendor_invoices.models.invoices import KIND
from vendor_invoices.remittances import demo as remittance_demo
from vendor_invoices.remittances import exports as remittance_exports
from vendor_invoices.remittances import lists as remittance_lists
from vendor_invoices.remittances import overdue
from vendor_invoices.remittances import retention as remittance_retention
from vendor_invoices.remittances import storing as remittance_storing
from vendor_invoices.remittances import views as remittance_views
from vendor_invoices.views import invoice_sections, mentions
from vendor_orders import exports as order_exports
from vendor_orders import retention as order_retention
from vendor_orders.models import VendorCode
from vendor_orders.quantities import marks
from vendor_orders.views import order_sections
from vendor_orders.views.order_sections import Column, Section
from vendor_shipments import pauses
from vendor_shipments import retention as shipment_retention
from vendor_shipments.notices import history
from vendor_shipments.notices import preflight as notice_preflight
from vendor_shipments.planning import marking
from vendor_shipments.views import shipment as shipment_page


def register() -> None:
    _sending_invoices()
    _keeping_invoices()
    _invoice_pages()
    _invoice_alerts()
    _remittances()
    _deductions()
    _deduction_pages()


def _sending_invoices() -> None:
    senders.register(sender.SENDER)
    for state in states.VOID:
        ON_MOVE.setdefault(state, []).append(sender.after_failing)
    restore_steps.register(partial(pauses.start, KIND))
    events.register(sent_event.NAME, "An invoice is sent")
    events.emit_when(sent_event.NAME, kind=KIND, states=history.TAKEN, describe=sent_event.describe)
    notice_preflight.BEFORE_LOWERING.append(guards.against_lowering)
    marking.BEFORE_CHANGE.append(guards.against_lowering)
    marks.BEFORE_UNDO.append(guards.against_undoing)


def _keeping_invoices() -> None:
    export_registry.register(exports.INVOICES)
    order_exports.INVOICED.append(invoiced.by_line)
    retention_rules.register(*retention.RULES)
    shipment_retention.KEPT.append(retention.shipment_is_invoiced)
    order_retention.KEPT.append(retention.order_is_invoiced)
    removal.register("invoices", Invoice)


def _invoice_pages() -> None:
    pages.NAVIGATION.append(
        NavItem(
            label="Invoices",
            url_name="invoices",
            icon="invoices",
            order=42,
            account_kind="vendor",
            group=Group.MONEY,
            hidden_from=[Role.WAREHOUSE],
        )
    )
    pages.FIGURES.append(
        Figure(label="To invoice", url_name="invoices", order=50, tally=mentions.tally)
    )
    pages.HELP |= {
        "invoices": "invoices.md",
        "invoice-draft": "invoices.md#change-a-draft",
        "invoice": "invoices.md#after-sending",
        "invoices-paused": "invoices.md#after-a-restore",
    }
    summary_parts.PARTS.append(
        summary_parts.Part(order=40, account_kind="vendor", lines=mentions.summary)
    )
    pages.DEMO_STEPS.append(demo.fill)
    pages.SEARCHES.append(mentions.search)
    section = "vendor_invoices/invoices/section.html"
    order_sections.SECTIONS.append(Section(template=section, rows=mentions.of_order, order=20))
    order_sections.COLUMNS.append(Column(label="Invoiced", eaches=mentions.eaches_of_order))
    shipment_page.SECTIONS.append((section, mentions.of_shipment))


def _invoice_alerts() -> None:
    job_registry.register(
        Job(
            name="invoice-alerts",
            label="Watch invoices",
            run=alerts.watch,
            every=timedelta(minutes=1),
            order=606,
        )
    )
    alert_kinds.register(alerts.NOT_INVOICED, "Shipped and not invoiced", switchable=True)
    alert_kinds.register(alerts.PAUSED, "Invoices are paused after a restore")


def _remittances() -> None:
    export_registry.register(
        remittance_exports.RECEIVABLES, remittance_exports.ADJUSTMENTS, remittance_exports.PAYMENTS
    )
    retention_rules.register(*remittance_retention.RULES)
    removal.register("payments", Payment, Receivable, Claim)
    pages.SEARCHES.append(remittance_lists.search)
    pages.DEMO_STEPS.append(remittance_demo.fill)
    job_registry.register(
        Job(
            name="payment-alerts",
            label="Watch payments",
            run=overdue.watch,
            every=timedelta(minutes=1),
            order=607,
        )
    )
    alert_kinds.register(overdue.KIND, "Invoices are overdue", switchable=True)
    retention.KEPT.append(remittance_retention.has_open_claim)
    section = "vendor_invoices/remittances/invoice_section.html"
    invoice_sections.SECTIONS.append((section, remittance_views.of_invoice))


def _deductions() -> None:
    removal.register("deductions", Deduction)
    job_registry.register(
        Job(
            name=refreshing.JOB,
            label="Find shortages and follow claims",
            run=deduction_alerts.watch,
            every=timedelta(minutes=1),
            order=608,
        )
    )
    post_save.connect(shortages.outdate_values, VendorCode)
    switchable = partial(alert_kinds.register, switchable=True)
    switchable(deduction_alerts.NEW, "Amazon makes a claim", dismiss=deduction_alerts.dismiss)
    switchable(deduction_alerts.DEADLINE, "The deadline for a dispute is near")
    summary_parts.PARTS.append(
        summary_parts.Part(order=50, account_kind="vendor", lines=deduction_mentions.summary)
    )
    export_registry.register(deduction_exports.SHORTAGES, deduction_exports.DEDUCTIONS)
    remittance_storing.AFTER_CHANGE.append(deduction_alerts.follow_remittance)
    remittance_retention.KEPT.append(deduction_retention.claim_holds_needed_proof)
    retention.KEPT.append(deduction_retention.invoice_is_needed)
    log_retention.KEPT.append(deduction_retention.note_is_needed)
    order_retention.KEPT.append(deduction_retention.order_is_needed)
    shipment_retention.KEPT.append(deduction_retention.shipment_is_needed)


def _deduction_pages() -> None:
    section = "vendor_invoices/deductions/section.html"
    invoice_sections.SECTIONS.append((section, deduction_mentions.of_invoice))
    pages.NAVIGATION.append(
        NavItem(
            label="Deductions",
            url_name="deductions",
            icon="deductions",
            order=44,
            group=Group.MONEY,
            hidden_from=[Role.WAREHOUSE],
            account_kind="vendor",
        )
    )
    pages.FIGURES.append(
        Figure(
            label="Money at risk",
            url_name="deductions",
            order=60,
            tally=deduction_mentions.at_risk,
            leads_with_value=True,
        )
    )
    pages.HELP["deductions"] = "deductions.md"
    pages.SEARCHES.append(deduction_mentions.search)
    pages.DEMO_STEPS.append(deduction_demo.fill)
    order_sections.SECTIONS.append(
        Section(template=section, rows=deduction_mentions.of_order, order=30)
    )
    AREAS.append(
        Area(
            title="Receipts and payments",
            order=30,
            headlines=[deduction_charts.headlines],
            charts=deduction_charts.charts,
        )
    )
