"""The Invoices page: every invoice, under what is waiting to be invoiced."""

from datetime import date

import django_filters
from django.db.models import Count, Q, QuerySet
from django.urls import reverse

from sellerhub import scope
from sellerhub.accounts.filters import account_filter
from sellerhub.outbox import states
from sellerhub.outbox.states import State
from sellerhub.ui import searching, tags, words
from sellerhub.ui.filters import FilterSet, stage_filter
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, NUMERIC, WIDE_ONLY, Column, Table
from vendor_invoices.invoices import exports, queries
from vendor_invoices.models import Invoice, Stage
from vendor_invoices.models.invoices import KIND
from vendor_invoices.remittances.payment_state import PaymentState, in_state, with_payment
from vendor_invoices.views.mentions import payment_badge
from vendor_shipments import pauses


def _submitted(*wanted: State) -> Q:
    return Q(stage=Stage.SUBMITTED, submission__state__in=wanted)


STAGES = {
    "draft": ("Draft", Q(stage=Stage.DRAFT)),
    "sent": ("Sent", _submitted(*states.UNDER_WAY, *states.COMPLETED)),
    "trouble": ("Refused, withdrawn or in doubt", _submitted(*states.IN_DOUBT, *states.VOID)),
    "elsewhere": (Stage.ELSEWHERE.label, Q(stage=Stage.ELSEWHERE)),
    "cancelled": (Stage.REPLACED.label, Q(stage=Stage.REPLACED)),
}


class InvoiceFilters(FilterSet):
    account = account_filter("vendor")
    stage = stage_filter(STAGES, label="State", empty_label="All states")
    payment = django_filters.ChoiceFilter(
        label="Payment",
        choices=PaymentState.choices,
        empty_label="Paid or not",
        method=lambda rows, _name, state: in_state(rows, state),
    )

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return queries.search(queryset, text)


class InvoiceTable(Table):
    number = Column("Invoice", linkify=True, attrs=KEY, order_by="key", empty_values=())
    state_label = Column("State", orderable=False)
    payment = Column(orderable=False)
    total = Column(attrs=NUMERIC)
    issued_on = Column("Date", order_by="issued_at", attrs=WIDE_ONLY)
    due_on = Column("Due")
    shipment = Column(linkify=True, orderable=False, attrs=WIDE_ONLY)
    orders = Column("POs", accessor="shipment__po_summary", orderable=False, attrs=WIDE_ONLY)
    account = Column(orderable=False, attrs=WIDE_ONLY)

    def render_number(self, record: Invoice) -> str:
        return str(record)

    def render_state_label(self, record: Invoice) -> str:
        return tags.badge(record.state_label, record.tone)

    def render_payment(self, value: str) -> str:
        return payment_badge(value)

    def render_total(self, record: Invoice) -> str:
        return record.total_in_words

    def render_issued_on(self, value: date) -> str:
        return words.day(value, year=True)

    render_due_on = render_issued_on


class Invoices(ListView):
    title = "Invoices"
    lead = "What Amazon was billed, and whether it has paid."
    search_hint = "Invoice, shipment or PO"
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "vendor_invoices/invoices/empty.html"
    notices_template = "vendor_invoices/invoices/waiting.html"
    table_class = InvoiceTable
    filterset_class = InvoiceFilters
    export = exports.INVOICES

    def links(self) -> list[tuple[str, str]]:
        return [("Payments", reverse("payments"))]

    def get_queryset(self) -> QuerySet[Invoice]:
        return with_payment(Invoice.objects.for_lists()).order_by("-pk")

    def waiting(self) -> dict[str, int]:
        """How many shipments are not invoiced, by kind, and how many accounts are paused."""
        with scope.narrowed():
            counts = queries.all_unbilled().aggregate(
                all=Count("pk"), ready=Count("pk", filter=queries.HAS_NOTICE)
            )
            return {**counts, "paused": pauses.of_kind(KIND).count()}
