"""The `invoices` export. Its keys are public, and must not change."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from operator import attrgetter

from django.db.models import Exists, Q, QuerySet
from django.utils import timezone

from sellerhub.ui.exports import Export, streamed
from vendor_invoices.models import Invoice, Stage
from vendor_invoices.remittances.payment_state import receivables, with_payment


def _records(rows: QuerySet[Invoice]) -> Iterator[Invoice]:
    rows = with_payment(rows).select_related("shipment", "submission")
    return streamed(rows.defer("submission__payload", "submission__baseline"))


def _changed_since(moment: datetime) -> Q:
    """Its payment also changes with a remittance, and on the day after it is due."""
    is_remitted = Exists(receivables().filter(updated_at__gte=moment))
    fell_due = Q(due_on__gte=moment.date() - timedelta(days=2), due_on__lt=timezone.localdate())
    return (
        Q(updated_at__gte=moment) | Q(submission__changed_at__gte=moment) | is_remitted | fell_due
    )


INVOICES = Export(
    name="invoices",
    model=Invoice,
    records=_records,
    changed_since=_changed_since,
    id_field="number",
    types={"total": Decimal, "cancelled": bool},
    columns={
        "account": attrgetter("account.name"),
        "invoice_number": lambda one: one.number or None,
        "shipment_id": attrgetter("shipment.identifier"),
        "total": attrgetter("shown_total"),
        "currency": lambda one: one.currency or None,
        "due_on": attrgetter("due_on"),
        "state": lambda one: one.submission.state if one.submission else one.stage,
        "payment": attrgetter("payment"),
        "issued_at": attrgetter("issued_at"),
        "vendor_code": lambda one: one.shipment.vendor_code or None,
        "po_numbers": lambda one: " ".join(one.shipment.po_numbers),
        "cancelled": lambda one: one.stage == Stage.REPLACED,
    },
)
