"""Invoices on other pages: Today, the daily summary, search, a PO's and a shipment's."""

from collections.abc import Iterable
from typing import Any

from django.db.models import F, QuerySet
from django.urls import reverse

from sellerhub.alerts.summary_parts import SummaryLine
from sellerhub.dashboard.registry import Hit, Tally
from sellerhub.ui import tags
from sellerhub.ui.periods import Period
from vendor_invoices import invoiced
from vendor_invoices.invoices import queries
from vendor_invoices.models import Invoice, Stage
from vendor_invoices.remittances.payment_state import TONES, PaymentState, with_payment
from vendor_orders import values
from vendor_orders.models import Line, PurchaseOrder
from vendor_shipments.models import Shipment

# An invoice, and the badge of its payment. None stands for the one that is still to be made.
Row = tuple[Invoice | None, str]


def payment_badge(payment: str | None) -> str:
    return tags.badge(PaymentState(payment).label, TONES.get(payment, "")) if payment else ""


def with_badges(invoices: QuerySet[Invoice]) -> list[Row]:
    rows: Iterable[Any] = with_payment(invoices)
    return [(one, payment_badge(one.payment)) for one in rows]


def tally() -> Tally:
    """The shipments to invoice, and their value at the POs' costs, before tax."""
    if not (ids := list(queries.to_invoice().values_list("pk", flat=True))):
        return Tally(0)
    lines = Line.objects.filter(packed__carton__shipment__in=ids)
    return Tally(len(ids), values.by_currency(lines, F("packed__eaches")))


def summary(_period: Period) -> list[SummaryLine]:
    waiting = tally()
    figures = ", ".join([f"{waiting.count:,}", *waiting.amounts]) if waiting.count else "none"
    text = f"Shipments not invoiced: {figures}"
    return [SummaryLine(text, reverse("invoice-review"))]


def search(text: str, most: int) -> list[Hit]:
    rows = Invoice.objects.for_lists().order_by("-pk")
    exact = list(rows.filter(queries.with_number(text))[:most])
    return [
        Hit(
            "Invoice",
            one.number,
            f"{one.state_label} · {one.total_in_words} · {one.account}",
            one.get_absolute_url(),
            exact=bool(exact),
        )
        for one in exact or queries.with_part_of_number(rows, text)[:most]
    ]


def of_order(order: PurchaseOrder) -> list[Row]:
    return with_badges(queries.of_order(order))


def eaches_of_order(order: PurchaseOrder) -> dict[int, int]:
    return invoiced.by_line(list(order.lines.values_list("pk", flat=True)))


def of_shipment(shipment: Shipment) -> list[Row]:
    if not shipment.departed_at:
        return []
    rows = Invoice.objects.for_lists().filter(shipment=shipment).exclude(stage=Stage.DRAFT)
    found = with_badges(rows.order_by("pk"))
    return [*found, (None, "")] if queries.unbilled().filter(pk=shipment.pk).exists() else found
