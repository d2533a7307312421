from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from notifications import replaying
from notifications.models import Condition, Notification
from sellerhub.outside import clean
from sellerhub.staff.views import signed_in
from sellerhub.ui.admin_bases import ReadOnlyAdmin, preformatted


@admin.register(Notification)
class NotificationAdmin(ReadOnlyAdmin):
    list_display = ["received_at", "type", "account", "subject", "state", "summary"]
    list_filter = ["state", "type", "account", "source"]
    list_select_related = ["account"]
    search_fields = ["subject", "keywords", "notification_id"]
    readonly_fields = ["raw_body"]
    actions = ["replay", "dismiss"]

    def raw_body(self, row: Notification) -> str:
        return preformatted(clean(row.text))

    @admin.action(description="Replay", permissions=["fix"])
    def replay(self, request: HttpRequest, queryset: QuerySet[Notification]) -> None:
        total = replaying.replay(queryset, user=signed_in(request))
        self.message_user(request, f"Replayed: {total}. Unreadable messages are left out.")

    @admin.action(description="Dismiss their alert", permissions=["fix"])
    def dismiss(self, request: HttpRequest, queryset: QuerySet[Notification]) -> None:
        total = replaying.dismiss(queryset, user=signed_in(request))
        self.message_user(request, f"Dismissed: {total}.")


@admin.register(Condition)
class ConditionAdmin(ReadOnlyAdmin):
    list_display = ["at", "kind", "account", "key", "is_bad", "dismissed", "text"]
    list_filter = ["is_bad", "kind", "account"]
    list_select_related = ["account"]
    search_fields = ["key", "text"]
