"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta
from functools import partial

from sellerhub.accounts import removal
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.alerts import summary_parts
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.registry import Figure, Group, NavItem
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.outbox import senders, states
from sellerhub.outbox.models import ON_MOVE
from sellerhub.staff.roles import Role
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import after_restore as restore_steps
from sellerhub.upkeep import retention_rules
from sellerhub.webhooks import events
from vendor_invoices import invoiced
from vendor_invoices.deductions import register as deductions
from vendor_invoices.deductions import retention as deduction_retention
from vendor_invoices.deductions.views import mentions as deduction_mentions
from vendor_invoices.invoices import alerts, demo, exports, guards, retention, sender, sent_event
from vendor_invoices.models import Invoice
from vendor_invoices.models.invoices import KIND
from vendor_invoices.remittances import register as remittances
from vendor_invoices.remittances import retention as remittance_retention
from vendor_invoices.remittances import views as remittance_views
from vendor_invoices.views import invoice_sections, mentions
from vendor_orders import exports as order_exports
from vendor_orders import retention as order_retention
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


def _remittances() -> None:
    remittances.register()
    retention.KEPT.append(remittance_retention.has_open_claim)
    section = "vendor_invoices/remittances/invoice_section.html"
    invoice_sections.SECTIONS.append((section, remittance_views.of_invoice))


def _deductions() -> None:
    deductions.register()
    retention.KEPT.append(deduction_retention.invoice_is_needed)
    invoice_sections.SECTIONS.append((deductions.SECTION, deduction_mentions.of_invoice))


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
