from django.contrib import admin

from sellerhub.imports.models import Layout
from sellerhub.ui.admin_bases import ReadOnlyAdmin


@admin.register(Layout)
class LayoutAdmin(ReadOnlyAdmin):
    list_display = ["kind", "columns", "sheet", "encoding", "used_at"]
    list_filter = ["kind"]
    search_fields = ["kind", "sheet"]
