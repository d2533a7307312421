"""Writing invoices and their lines. Call these in a transaction, after `goods.lock`."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from django.utils import timezone

from sellerhub import bulk
from sellerhub.bulk import Among
from vendor_invoices import money
from vendor_invoices.invoices.content import Content
from vendor_invoices.invoices.proposals import Proposal
from vendor_invoices.invoices.totals import Item
from vendor_invoices.models import Invoice, InvoiceLine, Stage
from vendor_invoices.models.invoices import number_key
from vendor_orders.products.matching import mark_changed


def successor(old: Invoice) -> Invoice:
    """Cancel an invoice, and return an unsaved draft with what a person had added to it."""
    Invoice.objects.filter(pk=old.pk).update(stage=Stage.REPLACED, updated_at=timezone.now())
    added = {"extras": old.extras, "weights": old.weights}
    return Invoice(account_id=old.account_id, shipment_id=old.shipment_id, **added)


def draft_of(proposal: Proposal) -> Invoice:
    """The shipment's draft, which is new if it had none, or one that was refused or withdrawn."""
    stored, shipment = proposal.stored, proposal.shipment
    if not stored:
        return Invoice(account_id=shipment.account_id, shipment_id=shipment.pk)
    return successor(stored) if stored.submission_id else stored


def set_number(invoice: Invoice, number: str) -> None:
    invoice.number, invoice.key, invoice.updated_at = number, number_key(number), timezone.now()


def set_content(invoice: Invoice, content: Content, at: datetime | None) -> None:
    """Copy all but the lines and extras. `at` is the invoice's date, which a draft lacks."""
    days, total = content.payment_terms.get("netDueDays"), content.totals.total
    invoice.currency, invoice.tax_type = content.currency, content.tax_type
    invoice.total = total if content.is_priced and abs(total) < money.LARGEST else None
    invoice.payment_terms, invoice.parties = content.payment_terms, content.parties
    invoice.issued_at, invoice.due_on = at, None
    if invoice.issued_on and days is not None:
        invoice.due_on = invoice.issued_on + timedelta(days=days)


def write_lines(invoices: Sequence[tuple[Invoice, Sequence[Item]]]) -> None:
    """Replace the lines of these saved invoices, in a few queries for any number."""
    ids = [invoice.pk for invoice, _ in invoices]
    InvoiceLine.objects.filter(Among("invoice", ids)).delete()
    rows = [
        {"invoice_id": invoice.pk, "position": place, "net": item.net, **item._asdict()}
        for invoice, items in invoices
        for place, item in enumerate(items, 1)
    ]
    bulk.write(InvoiceLine, rows)
    touch_orders(ids)


def touch_orders(invoice_ids: Collection[int]) -> None:
    """Note that what is invoiced of these invoices' POs has changed, for pages and `--since`."""
    mark_changed(InvoiceLine.objects.filter(Among("invoice", invoice_ids)).values("line__order"))
