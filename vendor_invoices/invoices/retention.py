"""How long invoices are kept. Each keeps its shipment and POs, and its number is kept for good."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from sellerhub.outbox.models import Submission
from sellerhub.upkeep.retention_rules import Rule, has_open_alert, live_submissions
from vendor_invoices.invoices.queries import BILLABLE_FOR
from vendor_invoices.models import SUBJECT_KIND, Invoice, InvoiceLine, Stage
from vendor_invoices.remittances.payment_state import receivables

FEWEST_DAYS = BILLABLE_FOR.days + 35  # a corrected notice can move the departure a little

# Each gives a condition for the invoices that are still needed, such as those with an open claim.
KEPT: list[Callable[[], Exists]] = []


def shipment_is_invoiced() -> Exists:
    return Exists(Invoice.objects.filter(shipment=OuterRef("pk")).exclude(stage=Stage.DRAFT))


def order_is_invoiced() -> Exists:
    return Exists(InvoiceLine.objects.filter(line__order=OuterRef("pk")))


def _invoices(before: datetime) -> QuerySet[Invoice]:
    return Invoice.objects.filter(
        ~Exists(live_submissions(before).filter(pk=OuterRef("submission"))),
        ~has_open_alert(SUBJECT_KIND, "number"),
        ~Exists(receivables().filter(updated_at__gte=before)),
        *(~is_needed() for is_needed in KEPT),
        updated_at__lt=before,
    )


def _submissions(before: datetime) -> QuerySet[Submission]:
    """Those whose invoice is gone."""
    invoice = Invoice.objects.filter(
        submission__account=OuterRef("account"),
        submission__subject_kind=SUBJECT_KIND,
        submission__subject_key=OuterRef("subject_key"),
    )
    rows = Submission.objects.filter(subject_kind=SUBJECT_KIND, changed_at__lt=before)
    return rows.filter(~Exists(invoice))


RULES = (
    Rule(name="invoices", fewest_days=FEWEST_DAYS, expired=_invoices, batch_size=20),
    Rule(name="invoices", fewest_days=FEWEST_DAYS, expired=_submissions),
)
