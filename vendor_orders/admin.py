"""POs in Django's admin: read-only, apart from a few repair actions."""

from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from sellerhub.bulk import parts
from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin, ReadOnlyInline, preformatted
from vendor_orders import queries
from vendor_orders.models import Answer, ExportFile, Line, OddOrder, PurchaseOrder, Revision
from vendor_orders.models.departures import Departure, Mark
from vendor_orders.stock import admin as _stock_admin  # noqa: F401 - registers its models
from vendor_orders.sync import store
from vendor_orders.sync.sweeps import reread_now
from vendor_orders.terms import admin as _terms_admin  # noqa: F401 - registers its models


def _of_order(text: str) -> list[int]:
    orders = PurchaseOrder.objects.filter(searching.exactly(text, "number"))
    return list(orders.values_list("pk", flat=True))


def _lines_naming(text: str) -> Q:
    if orders := _of_order(text):
        return Q(order__in=orders)
    return searching.exactly(text, "asin", "vendor_product_id")


class LineInline(ReadOnlyInline):
    model = Line
    fields = ["sequence", "asin", "amount", "unit", "unit_size", "cost", "record_accepted"]


class RevisionInline(ReadOnlyInline):
    model = Revision


class AnswerInline(ReadOnlyInline):
    model = Answer


@admin.register(PurchaseOrder)
class PurchaseOrderAdmin(LargeAdmin):
    list_display = ["number", "account", "state", "ordered_at", "ship_to", "line_count", "revision"]
    list_filter = ["account", "ordered_at", "record_closed", "may_need_answer"]
    list_select_related = ["account"]
    search_fields = ["number", "ship_to"]
    sortable_by = ["number", "ordered_at", "ship_to"]
    readonly_fields = ["as_last_read"]
    inlines = [LineInline, RevisionInline]
    actions = ["reread"]

    def whole(self, text: str) -> Q:
        return queries.with_exact_id(text)

    def as_last_read(self, order: PurchaseOrder) -> str:
        return preformatted(bytes(order.raw or b"").decode())

    @admin.action(description="Re-read from Amazon", permissions=["fix"])
    def reread(self, request: HttpRequest, queryset: QuerySet[PurchaseOrder]) -> None:
        self.fix_each(request, queryset, reread_now, "Re-read")


@admin.register(Line)
class LineAdmin(LargeAdmin):
    list_display = ["order", "sequence", "asin", "vendor_product_id", "amount", "unit", "cost"]
    list_filter = ["order__account", "record_answered"]
    list_select_related = ["order"]
    search_fields = ["order__number", "asin", "vendor_product_id"]
    inlines = [AnswerInline]
    ordering = ["-pk"]

    def whole(self, text: str) -> Q:
        return _lines_naming(text)


@admin.register(Revision)
class RevisionAdmin(LargeAdmin):
    list_display = ["order", "number", "at", "title"]
    list_filter = ["order__account"]
    list_select_related = ["order"]
    search_fields = ["order__number"]
    ordering = ["-pk"]

    def whole(self, text: str) -> Q:
        return Q(order__in=_of_order(text))


@admin.register(Answer)
class AnswerAdmin(LargeAdmin):
    list_display = ["line__order", "line", "submission", "accepted", "backordered", "rejected"]
    list_filter = [("submission", admin.EmptyFieldListFilter)]
    list_select_related = ["line__order", "submission"]
    search_fields = ["line__order__number", "line__asin"]
    actions = ["discard_drafts"]

    def whole(self, text: str) -> Q:
        return Q(line__in=Line.objects.filter(_lines_naming(text)).values("pk"))

    @admin.action(description="Discard those that are drafts", permissions=["fix"])
    def discard_drafts(self, request: HttpRequest, queryset: QuerySet[Answer]) -> None:
        discarded = sum(part.delete()[0] for part in parts(queryset.filter(submission=None)))
        self.message_user(request, f"Drafts discarded: {discarded}.")


@admin.register(Departure)
class DepartureAdmin(LargeAdmin):
    list_display = ["line__order", "line", "eaches", "at", "source"]
    list_filter = ["line__order__account"]
    list_select_related = ["line__order"]
    search_fields = ["line__order__number", "line__asin"]
    ordering = ["-pk"]

    def whole(self, text: str) -> Q:
        return Q(line__in=Line.objects.filter(_lines_naming(text)).values("pk"))


@admin.register(Mark)
class MarkAdmin(ReadOnlyAdmin):
    list_display = ["shipped_at", "account", "vendor_code", "ship_to", "marked_by", "marked_at"]
    list_filter = ["account"]
    list_select_related = ["account", "marked_by"]
    search_fields = ["vendor_code", "ship_to"]


@admin.register(OddOrder)
class OddOrderAdmin(ReadOnlyAdmin):
    list_display = ["seen_at", "account", "number", "problem", "dismissed"]
    list_filter = ["dismissed", "account"]
    list_select_related = ["account"]
    search_fields = ["number", "raw"]
    actions = ["dismiss"]

    @admin.action(description="Dismiss their alert", permissions=["fix"])
    def dismiss(self, request: HttpRequest, queryset: Any) -> None:
        self.message_user(request, f"Dismissed: {queryset.update(dismissed=True)}.")
        store.refresh_odd_alerts()


@admin.register(ExportFile)
class ExportFileAdmin(ReadOnlyAdmin):
    list_display = ["at", "account", "name", "state", "by"]
    list_filter = ["state", "account"]
    list_select_related = ["account", "by"]
    search_fields = ["name"]
