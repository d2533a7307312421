"""Giving the demo weekly payments, with claims, reversals, chargebacks and co-op."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import cycle
from typing import Any, NamedTuple

from django.utils import timezone

from sellerhub.accounts.models import Account
from vendor_invoices import money
from vendor_invoices.models import Invoice
from vendor_invoices.remittances import storing
from vendor_invoices.remittances.advice import Advice, Item
from vendor_orders.models import PurchaseOrder
from vendor_orders.terms.case_costs import CaseCosts

CURRENCY, TERMS, WEEK = "USD", timedelta(days=30), timedelta(days=7)
# What follows each shortage claim in turn: a suffix, and the share of the claim that it pays.
SEQUELS: tuple[list[tuple[str, str]], ...] = (
    [("SCR", "1")],
    [],
    [("SCR", "1"), ("SCRSC", "-0.4")],
    [],
)
# How many weeks ago, and the row.
ADJUSTMENTS = (
    (1, "88100231VCBSINV", "-25.00", "PO on-time accuracy"),
    (2, "88100187VCBSINV", "-62.40", "Carton content accuracy"),
    (4, "7001-10002231", "-96.00", "Co-op"),
)


class _Bill(NamedTuple):
    number: str
    total: Decimal
    due_on: date
    order: PurchaseOrder


def fill(_setup: dict[str, Any]) -> None:
    account, today = Account.objects.vendors().get(), timezone.localdate()
    costs, sequels = CaseCosts(), cycle(SEQUELS)
    by_week: dict[int, list[Item]] = defaultdict(list)  # by how many weeks ago they were paid
    bills = [one for one in _bills(account, costs) if one.due_on < today]
    for position, (number, total, due_on, order) in enumerate(bills):
        week, described = (today - due_on) // WEEK, f"{order}/{order.ship_to}/"
        by_week[week].append(Item(number, total, due_on - TERMS, described))
        if (short := _value(order, costs) - _value(order, costs, received=True)) > 0:
            by_week[week].append(Item(f"{number}SC", -short, due_on, "Shortage claim"))
            for suffix, share in next(sequels) if week > 1 else []:
                amount = money.rounded(short * Decimal(share), CURRENCY)
                by_week[week - 2].append(Item(number + suffix, amount, due_on + WEEK, described))
        elif position % 25 == 1:
            amount = money.rounded(total / 50, CURRENCY)
            by_week[week].append(Item(f"{number}PC", -amount, due_on, "Price claim"))
    for week, reference, stated, description in ADJUSTMENTS:
        by_week[week].append(Item(reference, Decimal(stated), today - week * WEEK, description))
    payments = [
        Advice(
            str(410_000_200 - week),
            today - week * WEEK,
            CURRENCY,
            sum((item.amount for item in items), Decimal()),
            items,
        )
        for week, items in sorted(by_week.items(), reverse=True)
    ]
    storing.apply(account, payments, name="Payments.xlsx", user=None)


def _bills(account: Account, costs: CaseCosts) -> Iterator[_Bill]:
    """The invoices made here, but for one that stays overdue, and an ERP's for the other POs."""
    ours = Invoice.objects.billed().filter(account=account, due_on__lt=timezone.localdate())
    orders = PurchaseOrder.objects.filter(account=account).prefetch_related("lines").order_by("pk")
    for at, invoice in enumerate(ours.order_by("due_on")):
        order = orders.filter(lines__invoice_lines__invoice=invoice).first()
        if at != 1 and order and invoice.total and invoice.due_on:
            yield _Bill(invoice.number, invoice.total, invoice.due_on, order)
    for order in orders.filter(received_eaches__gt=0).exclude(lines__invoice_lines__isnull=False):
        if order.window_end and (total := _value(order, costs)):
            due_on = timezone.localdate(order.window_end) + TERMS
            yield _Bill(f"ERP-{20_000 + order.pk}", total, due_on, order)


def _value(order: PurchaseOrder, costs: CaseCosts, *, received: bool = False) -> Decimal:
    """The value of the units that were accepted, or else of those received."""
    values = (
        costs.value(
            order, one, one.received_eaches if received else one.eaches(one.record_accepted)
        )
        for one in order.lines.all()
    )
    return money.rounded(sum(filter(None, values), Decimal()), CURRENCY)
