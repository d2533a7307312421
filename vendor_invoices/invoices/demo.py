"""Giving the demo invoices: some from the past months, one just sent, and others to review."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.outbox import send_now
from sellerhub.outbox.states import State
from vendor_invoices.invoices import proposals, queries, submitting
from vendor_invoices.models import Invoice
from vendor_orders.models import PurchaseOrder
from vendor_orders.quantities import marks, to_ship

DAYS_AGO = (65, 50, 40, 25)


def fill(_setup: dict[str, Any]) -> None:
    account, now = Account.objects.vendors().get(), timezone.now()
    received = PurchaseOrder.objects.filter(received_eaches__gt=0).order_by("-window_end")
    orders = (received.filter(window_end__lt=now - timedelta(days)).first() for days in DAYS_AGO)
    for order in dict.fromkeys(filter(None, orders)):
        _ship_long_ago(order)
    send_now.deliver(account)  # the notices
    past = list(queries.unbilled().filter(is_marked=True))
    proposed = proposals.of_all([*past, *queries.to_invoice()[:1]])
    submitting.submit_all({one.shipment: one.version for one in proposed}, user=None)
    send_now.deliver(account)
    for invoice in Invoice.objects.for_lists().filter(shipment__in=past):
        _backdate(invoice, timedelta((now - (invoice.shipment.left_at or now)).days))


@transaction.atomic
def _ship_long_ago(order: PurchaseOrder) -> None:
    eaches = {one.line: one.accepted for one in to_ship.of_orders([order]) if one.accepted}
    marks.create(eaches, at=order.window_start or timezone.now(), user=None)


def _backdate(invoice: Invoice, age: timedelta) -> None:
    if invoice.issued_at and invoice.due_on and invoice.submission:
        invoice.issued_at, invoice.due_on = invoice.issued_at - age, invoice.due_on - age
        invoice.save()
        times = {name: F(name) - age for name in ("created_at", "sent_at")}
        invoice.submission.row.move(State.UNVERIFIABLE, **times)
