"""Admin pages for alerts, channels and their messages."""

from django.contrib import admin
from django.db.models import Q

from sellerhub.alerts.models import Alert, DailySummary, Message, SwitchedOff, SwitchedOn, Target
from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin, ReadOnlyInline


class MessageInline(ReadOnlyInline):
    model = Message


@admin.register(Alert)
class AlertAdmin(LargeAdmin):
    list_display = ["opened_at", "kind", "account", "subject_key", "text", "due_at", "closed_at"]
    list_filter = [("closed_at", admin.EmptyFieldListFilter), "kind", "account"]
    list_select_related = ["account"]
    search_fields = ["subject_key", "text"]
    inlines = [MessageInline]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "subject_key")


@admin.register(Target)
class TargetAdmin(ReadOnlyAdmin):
    list_display = ["name", "service", "active", "sees_all_accounts", "last_sent_at", "last_error"]
    list_filter = ["active"]
    search_fields = ["name"]


@admin.register(DailySummary)
class DailySummaryAdmin(ReadOnlyAdmin):
    list_display = ["target", "at", "zone", "until"]
    list_select_related = ["target"]
    search_fields = ["target__name"]


@admin.register(Message)
class MessageAdmin(ReadOnlyAdmin):
    list_display = ["alert", "target", "sent_at"]
    list_filter = [("sent_at", admin.EmptyFieldListFilter), "target"]
    list_select_related = ["alert", "target"]
    search_fields = ["alert__text"]


@admin.register(SwitchedOff, SwitchedOn)
class SwitchAdmin(ReadOnlyAdmin):
    search_fields = ["kind"]
