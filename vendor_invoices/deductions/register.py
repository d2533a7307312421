"""What deductions add to SellerHub's shared machinery and pages."""

from datetime import timedelta
from functools import partial

from django.db.models.signals import post_save

from sellerhub.accounts import removal
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.alerts.summary_parts import PARTS, Part
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.performance.areas import AREAS, Area
from sellerhub.dashboard.registry import Figure, Group, NavItem
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.staff.roles import Role
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import retention as log_retention
from vendor_invoices.deductions import alerts, charts, demo, exports, retention, shortages
from vendor_invoices.deductions.views import mentions
from vendor_invoices.models import Deduction
from vendor_invoices.remittances import retention as remittance_retention
from vendor_invoices.remittances import storing
from vendor_orders import retention as order_retention
from vendor_orders.models import VendorCode
from vendor_orders.views import order_sections
from vendor_orders.views.order_sections import Section
from vendor_shipments import retention as shipment_retention

SECTION = "vendor_invoices/deductions/section.html"


def register() -> None:
    _pages()
    removal.register("deductions", Deduction)
    job_registry.register(
        Job(
            name="deductions",
            label="Find shortages and follow claims",
            run=alerts.watch,
            every=timedelta(minutes=1),
            order=608,
        )
    )
    post_save.connect(shortages.outdate_values, VendorCode)
    switchable = partial(alert_kinds.register, switchable=True)
    switchable(alerts.NEW, "Amazon makes a claim", dismiss=alerts.dismiss)
    switchable(alerts.DEADLINE, "The deadline for a dispute is near")
    PARTS.append(Part(order=50, account_kind="vendor", lines=mentions.summary))
    export_registry.register(exports.SHORTAGES, exports.DEDUCTIONS)
    storing.AFTER_CHANGE.append(alerts.follow_remittance)
    remittance_retention.KEPT.append(retention.claim_holds_needed_proof)
    log_retention.KEPT.append(retention.note_is_needed)
    order_retention.KEPT.append(retention.order_is_needed)
    shipment_retention.KEPT.append(retention.shipment_is_needed)


def _pages() -> None:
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
            tally=mentions.at_risk,
            leads_with_value=True,
        )
    )
    pages.HELP["deductions"] = "deductions.md"
    pages.SEARCHES.append(mentions.search)
    pages.DEMO_STEPS.append(demo.fill)
    order_sections.SECTIONS.append(Section(template=SECTION, rows=mentions.of_order, order=30))
    AREAS.append(
        Area(
            title="Receipts and payments",
            order=30,
            headlines=[charts.headlines],
            charts=charts.charts,
        )
    )
