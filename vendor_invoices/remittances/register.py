"""What remittances add to SellerHub's shared machinery and pages."""

from datetime import timedelta

from sellerhub.accounts import removal
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.dashboard import registry as pages
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import retention_rules
from vendor_invoices.models import Claim, Payment, Receivable
from vendor_invoices.remittances import demo, exports, lists, overdue, retention


def register() -> None:
    export_registry.register(exports.RECEIVABLES, exports.ADJUSTMENTS, exports.PAYMENTS)
    retention_rules.register(*retention.RULES)
    removal.register("payments", Payment, Receivable, Claim)
    pages.SEARCHES.append(lists.search)
    pages.DEMO_STEPS.append(demo.fill)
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
