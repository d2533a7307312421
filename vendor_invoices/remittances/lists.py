"""The lists of payments and of receivables, and searching them."""

from datetime import date
from decimal import Decimal
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.urls import reverse

from sellerhub.accounts.filters import account_filter
from sellerhub.dashboard.registry import Hit
from sellerhub.ui import searching, tags, words
from sellerhub.ui.filters import FilterSet, matching
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, NUMERIC, WIDE_ONLY, Column, Table
from vendor_invoices import money
from vendor_invoices.models import Payment, PaymentRow, Receivable
from vendor_invoices.models.invoices import number_key
from vendor_invoices.remittances import exports, references


def has_key(text: str) -> Q:
    """Match a number as typed, or the invoice that it is a claim on."""
    return Q(key__in={number_key(text), number_key(references.classify(text.upper())[1])})


def search(text: str, most: int) -> list[Hit]:
    payments = Payment.objects.select_related("account").order_by("-paid_on")
    exact = list(payments.filter(searching.exactly(text, "number"))[:most])
    return [
        Hit(
            "Payment",
            one.number,
            f"{money.in_words(one.total, one.currency)} · {one.account}",
            one.get_absolute_url(),
            exact=bool(exact),
        )
        for one in exact or searching.latest(payments).filter(matching(text, "number"))[:most]
    ]


class _Amount(Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs=NUMERIC, **kwargs)

    def render(self, value: Decimal, record: Payment | Receivable) -> str:
        return money.in_words(value, record.currency) if value else tags.UNKNOWN


class _Day(Column):
    def render(self, value: date) -> str:
        return words.day(value, year=True)


class PaymentFilters(FilterSet):
    account = account_filter("vendor")

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        rows = PaymentRow.objects.filter(has_key(text))
        whole = searching.exactly(text, "number") | Q(pk__in=rows.values("payment"))
        return searching.whole_or_part(queryset, whole=whole, part=matching(text, "number"))


class PaymentTable(Table):
    number = Column("Payment", linkify=True, attrs=KEY)
    paid_on = _Day("Paid")
    total = _Amount(orderable=False)
    is_void = Column("State", orderable=False)
    account = Column(orderable=False, attrs=WIDE_ONLY)

    def render_is_void(self, value: bool) -> str:
        return tags.badge("Voided", "warn") if value else tags.badge("Paid", "good")


class _List(ListView):
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "vendor_invoices/remittances/empty.html"
    refresh_seconds = 60
    sibling: tuple[str, str]  # the other list's label and route

    def links(self) -> list[tuple[str, str]]:
        links = [("Invoices", "invoices"), self.sibling]
        if getattr(self.request.user, "may_operate", False):
            links.append(("Import a remittance", "remittance-import"))
        return [(label, reverse(route)) for label, route in links]


class Payments(_List):
    title = "Payments"
    lead = "What Amazon has paid, from the remittances that were imported."
    search_hint = "Payment or invoice number"
    table_class = PaymentTable
    filterset_class = PaymentFilters
    export = exports.PAYMENTS
    sibling = ("Paid by invoice", "receivables")

    def get_queryset(self) -> QuerySet[Payment]:
        return Payment.objects.select_related("account").order_by("-paid_on", "-pk")


class ReceivableFilters(FilterSet):
    account = account_filter("vendor")
    claim = django_filters.ChoiceFilter(
        label="Claims",
        choices=[("shortage", "With a shortage claim"), ("price", "With a price claim")],
        empty_label="With or without claims",
        method="by_claim",
    )

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        whole = has_key(text) | searching.exactly(text, "po_number")
        return searching.whole_or_part(queryset, whole=whole, part=matching(text, "number"))

    def by_claim(self, queryset: QuerySet, _name: str, kind: str) -> QuerySet:
        return queryset.filter(**{f"{kind}_claimed__gt": 0})


def _its_payments(record: Receivable) -> str:
    return reverse("payments", query={"q": record.number, "account": str(record.account_id)})


class ReceivableTable(Table):
    number = Column("Invoice", linkify=_its_payments, attrs=KEY, orderable=False)
    po_number = Column("PO", orderable=False, attrs=WIDE_ONLY)
    paid_on = _Day("First paid", orderable=False, attrs=WIDE_ONLY)
    paid = _Amount("Net paid", orderable=False)
    shortage_claimed = _Amount("Shortage claims", orderable=False)
    price_claimed = _Amount("Price claims", orderable=False)
    account = Column(orderable=False, attrs=WIDE_ONLY)


class Receivables(_List):
    title = "Paid by invoice"
    lead = "Every invoice that a remittance names, wherever it was made, net of claims."
    search_hint = "Invoice or PO number"
    table_class = ReceivableTable
    filterset_class = ReceivableFilters
    export = exports.RECEIVABLES
    sibling = ("Payments", "payments")

    def get_queryset(self) -> QuerySet[Receivable]:
        return Receivable.objects.select_related("account").order_by("-pk")
