"""Deductions in Django's admin. People change them on their own page."""

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin
from vendor_invoices.models.deductions import Deduction, MatchedOrder, Proof
from vendor_orders.models import PurchaseOrder


@admin.register(Deduction)
class DeductionAdmin(LargeAdmin):
    list_display = ["number", "kind", "account", "state", "dispute_state", "value", "currency"]
    list_filter = ["account", "kind", "state", "dispute_state"]
    list_select_related = ["account", "line"]
    search_fields = ["number", "dispute_id"]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "number", "dispute_id")


@admin.register(MatchedOrder)
class MatchedOrderAdmin(LargeAdmin):
    list_display = ["order", "as_of", "waiting_since"]
    list_select_related = ["order"]
    search_fields = ["order__number"]
    actions = ["match_again"]

    def whole(self, text: str) -> Q:
        return Q(order__in=PurchaseOrder.objects.filter(searching.exactly(text, "number")))

    @admin.action(description="Work out their shortages again", permissions=["fix"])
    def match_again(self, request: HttpRequest, rows: QuerySet[MatchedOrder]) -> None:
        self.message_user(request, f"POs to be matched again: {rows.update(as_of=None)}.")


@admin.register(Proof)
class ProofAdmin(ReadOnlyAdmin):
    list_display = ["name", "deduction", "uploaded_at"]
    list_select_related = ["deduction__line"]
    search_fields = ["name", "deduction__number"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Proof]:
        rows: QuerySet[Proof] = super().get_queryset(request)
        return rows.defer("content")
