"""Alerts about invoices: shipments without one, and the pause after a restore."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone

from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs.leases import Run
from sellerhub.ui.words import count, first_few
from vendor_invoices.invoices import queries
from vendor_invoices.models import Invoice
from vendor_invoices.models.invoices import KIND
from vendor_shipments import pauses

NOT_INVOICED, PAUSED = "not_invoiced", "invoices_paused"
INVOICE_WITHIN = timedelta(days=1)


def watch(_run: Run) -> None:
    """The `invoice-alerts` job."""
    reconcile(NOT_INVOICED, _not_invoiced())
    reconcile(PAUSED, _paused())


def _not_invoiced() -> Iterator[Cause]:
    """One for each account, since its invoices are reviewed together."""
    late = queries.to_invoice().filter(departed_at__lt=timezone.now() - INVOICE_WITHIN)
    by_account = defaultdict(list)
    for shipment in late.filter(account__active=True):
        by_account[shipment.account].append(shipment.identifier)
    for account, names in by_account.items():
        text = (
            f"{account} has {count(len(names), 'shipment')} shipped over a day ago and not "
            f"invoiced: {first_few(names)}."
        )
        yield Cause(account.subject, text, reverse("invoice-review"))


def _paused() -> Iterator[Cause]:
    """An account that has nothing to do with invoices here is not asked to end its pause."""
    rows = (Invoice.objects.exclude(submission=None), queries.to_invoice())
    has_sent, has_due = (Exists(one.filter(account=OuterRef("account"))) for one in rows)
    for pause in pauses.of_kind(KIND).filter(has_sent | has_due):
        text = f"The invoices of {pause.account} are paused after a restore: mark those that went."
        yield Cause(pause.account.subject, text, reverse("invoices-paused"))
