"""The `invoice.sent` event, for webhooks."""

from collections.abc import Iterator, Sequence

from sellerhub.outbox.models import Submission
from sellerhub.webhooks.events import Event
from vendor_invoices.models import Invoice

NAME = "invoice.sent"


def describe(submissions: Sequence[Submission]) -> Iterator[Event]:
    for invoice in Invoice.objects.for_lists().filter(submission__in=submissions).order_by("pk"):
        data = {
            "invoice_number": invoice.number,
            "shipment_id": invoice.shipment.identifier,
            "vendor_code": invoice.shipment.vendor_code,
            "total": invoice.shown_total,
            "currency": invoice.currency,
            "issued_at": invoice.issued_at,
            "due_on": invoice.due_on,
            "items": list(invoice.lines.values("po_number", "asin", "eaches")),
        }
        yield Event(invoice.subject, data)
