from django.contrib import admin

from sellerhub.alerts.models import Alert
from sellerhub.ui.admin_bases import ReadOnlyAdmin


@admin.register(Alert)
class AlertAdmin(ReadOnlyAdmin):
    list_display = ["opened_at", "kind", "account", "subject_key", "text", "due_at", "closed_at"]
    list_filter = [("closed_at", admin.EmptyFieldListFilter), "kind", "account"]
    list_select_related = ["account"]
    search_fields = ["subject_key", "text"]
    date_hierarchy = "opened_at"
