"""The admin pages of Kibo's tenants, entities, events and receipts."""

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from kibo.entities import fetch_records
from kibo.models import Entity, Event, Receipt, Tenant
from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin, ReadOnlyInline


@admin.register(Tenant)
class TenantAdmin(ReadOnlyAdmin):
    """Read-only: a tenant is changed on Connections, where its credentials are checked first."""

    list_display = ["account", "api_url", "last_delivery_at", "refusals"]
    list_select_related = ["account"]
    search_fields = ["account__name", "api_url"]


class EventInline(ReadOnlyInline):
    model = Event
    fields = ["at", "change"]


@admin.register(Entity)
class EntityAdmin(LargeAdmin):
    list_display = ["__str__", "account", "status", "amazon_order_id", "changed_at", "read_at"]
    list_filter = ["kind", "account"]
    list_select_related = ["account"]
    search_fields = ["key", "number", "name", "amazon_order_id"]
    inlines = [EventInline]
    actions = ["read_again"]

    def whole(self, text: str) -> Q:
        named = Entity.objects.with_reference(text)
        of_amazon = Entity.objects.filter(searching.exactly(text, "amazon_order_id"))
        return Q(pk__in=named.values("pk").union(of_amazon.values("pk")))

    @admin.action(description="Re-read from Kibo", permissions=["fix"])
    def read_again(self, request: HttpRequest, queryset: QuerySet[Entity]) -> None:
        self.fix_each(request, queryset, fetch_records.read_again, "To be read")


@admin.register(Event)
class EventAdmin(LargeAdmin):
    list_display = ["__str__", "entity", "at"]
    list_select_related = ["entity"]
    search_fields = ["entity__key", "entity__number"]

    def whole(self, text: str) -> Q:
        return Q(entity__in=Entity.objects.with_reference(text))


@admin.register(Receipt)
class ReceiptAdmin(ReadOnlyAdmin):
    list_display = ["identity", "tenant"]
    list_select_related = ["tenant__account"]
    search_fields = ["identity"]
