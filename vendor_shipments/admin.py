"""Shipments in Django's admin: read-only, apart from deleting drafts."""

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from sellerhub.staff.views import signed_in
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin, ReadOnlyInline
from vendor_shipments import queries
from vendor_shipments.models import (
    Carton,
    Content,
    Pallet,
    Pause,
    Restore,
    Shipment,
    Sscc,
    SsccCounter,
)
from vendor_shipments.planning import editing
from vendor_shipments.ssccs import numbers


def _shipments(text: str) -> list[int]:
    return list(Shipment.objects.filter(queries.with_exact_id(text)).values_list("pk", flat=True))


class ContentInline(ReadOnlyInline):
    model = Content


@admin.register(Shipment)
class ShipmentAdmin(LargeAdmin):
    list_display = ["identifier", "account", "ship_to", "carton_count", "eaches", "departed_at"]
    list_filter = ["account", "source", "is_marked"]
    list_select_related = ["account"]
    search_fields = ["identifier", "bill_of_lading", "arn", "pro"]
    actions = ["delete_drafts"]

    def whole(self, text: str) -> Q:
        return queries.with_exact_id(text)

    @admin.action(description="Delete those that are drafts", permissions=["fix"])
    def delete_drafts(self, request: HttpRequest, queryset: QuerySet[Shipment]) -> None:
        user = signed_in(request)
        self.fix_each(request, queryset, lambda one: editing.delete([one], user=user), "Deleted")


@admin.register(Pallet)
class PalletAdmin(LargeAdmin):
    list_display = ["shipment", "name", "sscc"]
    list_filter = ["shipment__account"]
    list_select_related = ["shipment"]
    search_fields = ["shipment__identifier", "sscc"]

    def whole(self, text: str) -> Q:
        found = Q(shipment__in=_shipments(text))
        return found & Q(sscc=code) if numbers.is_valid(code := numbers.normalised(text)) else found


@admin.register(Carton)
class CartonAdmin(PalletAdmin):
    inlines = [ContentInline]


@admin.register(Content)
class ContentAdmin(LargeAdmin):
    list_display = ["carton__shipment", "carton", "po_number", "asin", "eaches", "lot", "expiry"]
    list_filter = ["carton__shipment__account"]
    list_select_related = ["carton__shipment"]
    search_fields = ["po_number", "asin", "lot"]

    def whole(self, text: str) -> Q:
        return Q(carton__shipment__in=_shipments(text))


@admin.register(Sscc)
class SsccAdmin(LargeAdmin):
    list_display = ["code", "shipment_identifier", "is_issued", "at"]
    list_filter = ["is_issued"]
    search_fields = ["code", "shipment_identifier"]

    def whole(self, text: str) -> Q:
        return Q(code=numbers.normalised(text.replace("\x00", "")))


@admin.register(SsccCounter)
class SsccCounterAdmin(ReadOnlyAdmin):
    list_display = ["prefix", "used", "day", "issued_that_day"]
    search_fields = ["prefix"]


@admin.register(Restore)
class RestoreAdmin(ReadOnlyAdmin):
    list_display = ["restored_at", "backed_up_at", "earlier_restores"]


@admin.register(Pause)
class PauseAdmin(ReadOnlyAdmin):
    list_display = ["account", "kind", "backed_up_at"]
    list_filter = ["account"]
    list_select_related = ["account"]
