"""Queries over invoices, and over the shipments that have none."""

from datetime import timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.ui import searching
from sellerhub.ui.filters import matching
from vendor_invoices.models import Invoice, InvoiceLine, Stage
from vendor_invoices.models.invoices import number_key
from vendor_orders.models import PurchaseOrder
from vendor_shipments import queries as shipment_queries
from vendor_shipments.models import Shipment
from vendor_shipments.notices import history

# Invoices are kept for longer than this, so that a pruned one cannot be proposed again.
BILLABLE_FOR = timedelta(days=365)
# For a join, SQLite would go through every submission in these states.
_TAKEN = Submission._base_manager.filter(pk=OuterRef("notice"), state__in=history.TAKEN)
HAS_NOTICE = Q(Exists(_TAKEN), is_marked=False)


def unbilled() -> QuerySet[Shipment]:
    """The shipments that have left and are not invoiced, the oldest first."""
    billed = Invoice.objects.billed().filter(shipment=OuterRef("pk"))
    rows = shipment_queries.shipments().filter(departed_at__gt=timezone.now() - BILLABLE_FOR)
    return rows.filter(~Exists(billed), eaches__gt=0).order_by("departed_at", "pk")


def all_unbilled() -> QuerySet[Shipment]:
    """The same as `unbilled`, but quicker where no filter will name the shipments.

    It reads an invoice's submission only if that has failed.
    """
    made = Invoice._base_manager.filter(stage__in=[Stage.SUBMITTED, Stage.ELSEWHERE])
    recent = Shipment.objects.filter(departed_at__gt=timezone.now() - BILLABLE_FOR)
    without = recent.filter(~Exists(made.filter(shipment=OuterRef("pk")))).values("pk")
    failed = Invoice.objects.filter(submission__state__in=states.VOID).values("shipment")
    return unbilled().filter(pk__in=without.union(failed, all=True))


def to_invoice() -> QuerySet[Shipment]:
    """Those whose notice SellerHub sent. Marked ones may well be invoiced elsewhere."""
    return all_unbilled().filter(HAS_NOTICE)


def of_order(order: PurchaseOrder) -> QuerySet[Invoice]:
    lines = InvoiceLine.objects.filter(line__order=order)
    return Invoice.objects.for_lists().filter(pk__in=lines.values("invoice")).order_by("pk")


def with_number(text: str) -> Q:
    return Q(key=number_key(text)) & ~Q(key="")


def with_part_of_number(rows: QuerySet[Invoice], text: str) -> QuerySet[Invoice]:
    return searching.latest(rows).filter(matching(text, "number"))


def search(rows: QuerySet[Invoice], text: str) -> QuerySet[Invoice]:
    """Find invoices by a whole number, shipment id or PO, or else by part of a number."""
    shipments = Shipment.objects.filter(searching.exactly(text, "identifier"))
    orders = PurchaseOrder.objects.filter(searching.exactly(text, "number"))
    by_order = InvoiceLine.objects.filter(line__order__in=orders).order_by().values("invoice")
    keys = Invoice._base_manager.values("pk")
    named = by_order.union(keys.filter(with_number(text)), keys.filter(shipment__in=shipments))
    return searching.whole_or_part(rows, whole=Q(pk__in=named), part=matching(text, "number"))
