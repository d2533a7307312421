from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.http import HttpRequest

from sellerhub.staff.models import AuditEntry, Invitation, User
from sellerhub.ui.admin_bases import ReadOnlyAdmin

admin.site.site_header = admin.site.site_title = "SellerHub admin"


@admin.register(User)
class UserAdmin(DjangoUserAdmin):
    fieldsets = [*(DjangoUserAdmin.fieldsets or ()), ("Display", {"fields": ["time_zone"]})]


@admin.register(Invitation)
class InvitationAdmin(ReadOnlyAdmin):
    list_display = ["created_at"]
    fields = ["created_at"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return admin.ModelAdmin.has_delete_permission(self, request, obj)


@admin.register(AuditEntry)
class AuditEntryAdmin(ReadOnlyAdmin):
    list_display = ["at", "actor", "action", "account", "subject_key", "text"]
    list_filter = ["action", "account", "subject_kind"]
    list_select_related = ["account"]
    search_fields = ["subject_key", "actor", "text"]
    date_hierarchy = "at"
