"""Invoices in Django's admin. They are read-only: an invoice's page corrects it."""

from django.contrib import admin
from django.db.models import Q

from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin, ReadOnlyInline
from vendor_invoices.invoices import queries
from vendor_invoices.models import Invoice, InvoiceLine, Series, UsedNumber


class LineInline(ReadOnlyInline):
    model = InvoiceLine
    fields = ["po_number", "asin", "eaches", "cost", "net", "tax_rate"]


@admin.register(Invoice)
class InvoiceAdmin(LargeAdmin):
    list_display = ["__str__", "account", "shipment", "stage", "total_in_words", "issued_at"]
    list_filter = ["account", "stage"]
    list_select_related = ["account", "shipment"]
    search_fields = ["number"]
    inlines = [LineInline]

    def whole(self, text: str) -> Q:
        return queries.with_number(text)


@admin.register(InvoiceLine)
class InvoiceLineAdmin(LargeAdmin):
    list_display = ["invoice", "po_number", "asin", "eaches", "cost", "net"]
    list_filter = ["invoice__account"]
    list_select_related = ["invoice"]
    search_fields = ["po_number", "asin"]
    ordering = ["-pk"]

    def whole(self, text: str) -> Q:
        return Q(invoice__in=Invoice.objects.filter(queries.with_number(text)))


@admin.register(Series)
class SeriesAdmin(ReadOnlyAdmin):
    list_display = ["prefix", "account", "next_serial"]
    list_filter = ["account"]
    list_select_related = ["account"]
    search_fields = ["prefix"]


@admin.register(UsedNumber)
class UsedNumberAdmin(LargeAdmin):
    list_display = ["key", "account"]
    list_filter = ["account"]
    list_select_related = ["account"]
    search_fields = ["key"]

    def whole(self, text: str) -> Q:
        return queries.with_number(text)
