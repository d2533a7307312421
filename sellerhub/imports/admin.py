from django.contrib import admin

from sellerhub.imports.models import HiddenRange, Layout
from sellerhub.ui.admin_bases import ReadOnlyAdmin


@admin.register(Layout)
class LayoutAdmin(ReadOnlyAdmin):
    list_display = ["kind", "columns", "sheet", "encoding", "used_at"]
    list_filter = ["kind"]
    search_fields = ["kind", "sheet"]


@admin.register(HiddenRange)
class HiddenRangeAdmin(ReadOnlyAdmin):
    list_display = ["table", "first", "last"]
    search_fields = ["table"]
