"""The admin pages of ShipStation's connections and watched orders."""

from django.contrib import admin

from seller_orders.admin import ByOrderAdmin
from sellerhub.ui.admin_bases import ReadOnlyAdmin
from shipstation.models import Connection, Watch


@admin.register(Connection)
class ConnectionAdmin(ReadOnlyAdmin):
    """Read-only: it is changed on Connections, where ShipStation checks the key first."""

    list_display = ["account", "tag_name", "last_success_at", "error"]
    list_select_related = ["account"]
    search_fields = ["account__name"]


@admin.register(Watch)
class WatchAdmin(ByOrderAdmin):
    list_display = ["order", "aim", "state", "read_at", "due_at"]
    list_filter = ["state"]
    list_select_related = ["order"]
    search_fields = ["error"]
