"""The admin page for counts of API errors."""

from django.contrib import admin

from sellerhub.ui.admin_bases import ReadOnlyAdmin
from sellerhub.upkeep.models import ApiErrorCount


@admin.register(ApiErrorCount)
class ApiErrorCountAdmin(ReadOnlyAdmin):
    list_display = ["operation", "error", "total", "last_at"]
    list_filter = ["error"]
    search_fields = ["operation", "error"]
    ordering = ["-last_at"]
