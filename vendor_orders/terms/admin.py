"""Terms and addresses in Django's admin. They are changed on their own pages, which audit it."""

from django.contrib import admin

from sellerhub.ui.admin_bases import ReadOnlyAdmin
from vendor_orders.models import Address, VendorCode


@admin.register(VendorCode)
class VendorCodeAdmin(ReadOnlyAdmin):
    list_display = ["code", "account", "gs1_prefix", "ship_from", "net_days", "case_cost"]
    list_filter = ["account"]
    list_select_related = ["account"]
    search_fields = ["code", "gs1_prefix"]


@admin.register(Address)
class AddressAdmin(ReadOnlyAdmin):
    list_display = ["party_id", "account", "name", "city", "country", "tax_number"]
    list_filter = ["account", "country"]
    list_select_related = ["account"]
    search_fields = ["party_id", "name", "city"]
