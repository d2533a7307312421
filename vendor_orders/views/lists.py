"""The list of purchase orders."""

from decimal import Decimal
from functools import cached_property
from typing import Any

import django_filters
from django import forms
from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils.choices import CallableChoiceIterator
from django.utils.html import format_html_join

from sellerhub.accounts.filters import account_filter
from sellerhub.ui import searching, tags
from sellerhub.ui.filters import FilterSet, day_filter
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import (
    KEY,
    NUMERIC,
    WIDE_ONLY,
    Column,
    NumberColumn,
    Table,
    TickColumn,
    TimeColumn,
)
from vendor_orders import exports, queries, results, values
from vendor_orders.models import PurchaseOrder


class PurchaseOrderFilters(FilterSet):
    account = account_filter("vendor")
    vendor_code = django_filters.CharFilter(label="Vendor code", widget=forms.Select)
    stage = django_filters.ChoiceFilter(
        label="Stage",
        choices=[(name, label) for name, (label, _) in queries.STAGES.items()],
        empty_label="All stages",
        method="by_stage",
    )
    result = django_filters.ChoiceFilter(
        label="Result",
        choices=[(name, label) for name, (label, _) in results.FILTERS.items()],
        empty_label="Any result",
        method=lambda orders, _name, result: orders.filter(results.FILTERS[result][1]()),
    )
    since = day_filter("ordered_at", "Ordered from", "gte")
    until = day_filter("ordered_at", "to", "lte")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.form.fields["vendor_code"]
        field.widget.choices = CallableChoiceIterator(self._vendor_codes)

    def _vendor_codes(self) -> list[tuple[str, str]]:
        """The codes of the latest POs, and the one asked for, which may be older."""
        codes = {self.data.get("vendor_code", ""), *queries.recent_vendor_codes()} - {""}
        return [("", "All vendor codes"), *((code, code) for code in sorted(codes))]

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return queries.search(queryset, text)

    def by_stage(self, queryset: QuerySet, _name: str, stage: str) -> QuerySet:
        chosen = queryset.filter(queries.STAGES[stage][1])
        return chosen.order_by("answer_due_at", "pk") if stage == "to-answer" else chosen


class PurchaseOrderTable(Table):
    tick = TickColumn(form="mark", when=lambda order: bool(order.answer_state or order.is_past_new))
    number = Column("PO", linkify=True, attrs=KEY)
    stage = Column(orderable=False, empty_values=())
    answer_due_at = TimeColumn("Acknowledge by")
    ordered_at = TimeColumn("Ordered", attrs=WIDE_ONLY)
    window_start = Column("Window", attrs=WIDE_ONLY)
    vendor_code = Column(orderable=False, attrs=WIDE_ONLY)
    ship_to = Column(attrs=WIDE_ONLY)
    line_count = NumberColumn("Lines", orderable=False)
    ordered_eaches = NumberColumn("Units")
    value = Column(orderable=False, empty_values=(), attrs=NUMERIC)
    account = Column(orderable=False, attrs=WIDE_ONLY)

    @cached_property
    def values(self) -> dict[int, dict[str, Decimal]]:
        return values.of_orders(row.record for row in self.paginated_rows)

    def render_value(self, record: PurchaseOrder) -> str:
        values = self.values.get(record.pk, {})
        amounts = ([tags.money(value, currency)] for currency, value in values.items())
        return format_html_join("", "<div>{}</div>", amounts) or tags.UNKNOWN

    def render_stage(self, record: PurchaseOrder) -> str:
        return tags.badge(*queries.stage_of(record))

    def render_answer_due_at(self, record: PurchaseOrder) -> str:
        return tags.deadline(record.answer_due_at if record.needs_answer else None)  # type: ignore[attr-defined]

    def render_window_start(self, record: PurchaseOrder) -> str:
        return tags.until(record.window_start, record.window_end)


class PurchaseOrders(ListView):
    title = "Purchase orders"
    lead = "Amazon's orders and the stage of each, newest first."
    search_hint = "PO number, SKU, ASIN or product id"
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "vendor_orders/orders_empty.html"
    actions_template = "vendor_orders/orders_actions.html"
    table_class = PurchaseOrderTable
    filterset_class = PurchaseOrderFilters
    export = exports.PO_LINES

    def links(self) -> list[tuple[str, str]]:
        return [("Import a PO export", reverse("po-export")), ("Pick lists", reverse("pick-list"))]

    def get_queryset(self) -> QuerySet[PurchaseOrder]:
        return queries.with_stage().order_by(F("ordered_at").desc(nulls_last=True), "-pk")
