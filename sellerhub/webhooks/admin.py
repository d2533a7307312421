"""Admin pages for webhooks and their deliveries."""

from django.contrib import admin
from django.db.models import Q

from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin
from sellerhub.webhooks.models import Delivery, Webhook


@admin.register(Webhook)
class WebhookAdmin(ReadOnlyAdmin):
    list_display = ["name", "topics", "sees_all_accounts", "created_at"]
    exclude = ["url"]  # which may hold a key
    search_fields = ["name"]


@admin.register(Delivery)
class DeliveryAdmin(LargeAdmin):
    list_display = ["created_at", "webhook", "event", "subject_key", "state", "tries", "last_error"]
    list_filter = ["state", "webhook"]
    list_select_related = ["webhook"]
    search_fields = ["subject_key"]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "subject_key")
