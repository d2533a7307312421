"""The list of purchase orders."""

import django_filters
from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils.html import format_html

from sellerhub.accounts.filters import account_filter
from sellerhub.ui import searching, tags
from sellerhub.ui.filters import FilterSet
from sellerhub.ui.lists import ListView
from sellerhub.ui.tables import KEY, WIDE_ONLY, Column, NumberColumn, Table, TimeColumn
from vendor_orders import exports, queries
from vendor_orders.models import PurchaseOrder


class PurchaseOrderFilters(FilterSet):
    account = account_filter("vendor")
    stage = django_filters.ChoiceFilter(
        label="Stage",
        choices=[(name, label) for name, (label, _) in queries.STAGES.items()],
        empty_label="All stages",
        method="by_stage",
    )

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        return queries.search(queryset, text)

    def by_stage(self, queryset: QuerySet, _name: str, stage: str) -> QuerySet:
        chosen = queryset.filter(queries.STAGES[stage][1])
        return chosen.order_by("answer_due_at", "pk") if stage == "to-answer" else chosen


class PurchaseOrderTable(Table):
    number = Column("PO", linkify=True, attrs=KEY)
    stage = Column(orderable=False, empty_values=())
    answer_due_at = TimeColumn("Acknowledge by")
    ordered_at = TimeColumn("Ordered", attrs=WIDE_ONLY)
    window_start = Column("Window", attrs=WIDE_ONLY)
    ship_to = Column(attrs=WIDE_ONLY)
    line_count = NumberColumn("Lines", orderable=False)
    ordered_eaches = NumberColumn("Units")
    account = Column(orderable=False, attrs=WIDE_ONLY)

    def render_stage(self, record: PurchaseOrder) -> str:
        return tags.badge(*queries.stage_of(record))

    def render_answer_due_at(self, record: PurchaseOrder) -> str:
        return tags.deadline(record.answer_due_at if record.needs_answer else None)  # type: ignore[attr-defined]

    def render_window_start(self, record: PurchaseOrder) -> str:
        return format_html("{} to {}", tags.day(record.window_start), tags.day(record.window_end))


class PurchaseOrders(ListView):
    title = "Purchase orders"
    lead = "Amazon's orders and the stage of each, newest first."
    search_hint = "PO number, SKU, ASIN or product id"
    search_limit = searching.LIMIT_IN_WORDS
    empty_template = "vendor_orders/orders_empty.html"
    table_class = PurchaseOrderTable
    filterset_class = PurchaseOrderFilters
    export = exports.PO_LINES

    def links(self) -> list[tuple[str, str]]:
        return [("Import a PO export", reverse("po-export")), ("Pick lists", reverse("pick-list"))]

    def get_queryset(self) -> QuerySet[PurchaseOrder]:
        return queries.with_stage().order_by(F("ordered_at").desc(nulls_last=True), "-pk")
