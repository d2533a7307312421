"""Products and stock in Django's admin.

It is read-only, because a change must go through the pages, which lock the pool and keep history.
"""

from django.contrib import admin

from sellerhub.ui.admin_bases import ReadOnlyAdmin, ReadOnlyInline
from vendor_orders.models import AgreedPrice, Alias, Count, Membership, Pool, Product, Source


class AliasInline(ReadOnlyInline):
    model = Alias


class PriceInline(ReadOnlyInline):
    model = AgreedPrice


@admin.register(Pool)
class PoolAdmin(ReadOnlyAdmin):
    list_display = [
        "name",
        "rule",
        "minimum_value",
        "price_tolerance",
        "fresh_hours",
        "auto_acknowledge",
    ]
    search_fields = ["name"]


@admin.register(Membership)
class MembershipAdmin(ReadOnlyAdmin):
    list_display = ["account", "pool"]
    list_select_related = ["account", "pool"]
    search_fields = ["account__name", "pool__name"]


@admin.register(Product)
class ProductAdmin(ReadOnlyAdmin):
    list_display = ["sku", "title", "counted", "counted_at", "buffer", "discontinued", "pool"]
    list_filter = ["pool", "discontinued"]
    list_select_related = ["pool"]
    search_fields = ["sku", "title", "aliases__code"]
    inlines = [AliasInline, PriceInline]


@admin.register(Alias)
class AliasAdmin(ReadOnlyAdmin):
    list_display = ["code", "product", "pack", "is_remembered", "pool"]
    list_filter = ["pool", "is_remembered"]
    list_select_related = ["product", "pool"]
    search_fields = ["code", "product__sku"]


@admin.register(AgreedPrice)
class AgreedPriceAdmin(ReadOnlyAdmin):
    list_display = ["product", "vendor_code", "amount"]
    list_select_related = ["product"]
    search_fields = ["product__sku", "vendor_code"]


@admin.register(Source)
class SourceAdmin(ReadOnlyAdmin):
    list_display = ["name", "pool", "unit", "nets_out", "absent", "used_at"]
    list_select_related = ["pool"]
    search_fields = ["name"]


@admin.register(Count)
class CountAdmin(ReadOnlyAdmin):
    list_display = ["at", "name", "state", "summary", "by", "pool"]
    list_filter = ["pool", "state"]
    list_select_related = ["by", "pool"]
    search_fields = ["name", "summary"]
    exclude = ["before"]
