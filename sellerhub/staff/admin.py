from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.db.models import Q
from django.http import HttpRequest

from sellerhub.staff.models import AuditEntry, Invitation, PastPassword, User
from sellerhub.ui import searching
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin

admin.site.site_header = admin.site.site_title = "SellerHub admin"
admin.site.index_title = "Every table"
admin.site.enable_nav_sidebar = False  # the lists need its width


@admin.register(User)
class UserAdmin(DjangoUserAdmin):
    list_display = ["username", "role", "is_superuser", "is_active", "last_login"]
    list_filter = ["role", "is_superuser", "is_active"]
    fieldsets = [
        (
            None,
            {"fields": ["username", "password", "first_name", "last_name", "email", "time_zone"]},
        ),
        ("Rights", {"fields": ["is_active", "role", "is_superuser"]}),
    ]

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_staff = obj.is_superuser
        super().save_model(request, obj, form, change)


@admin.register(PastPassword)
class PastPasswordAdmin(ReadOnlyAdmin):
    list_display = ["user", "set_at"]
    list_select_related = ["user"]
    search_fields = ["user__username"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Only along with their user."""
        return bool(request.resolver_match and "_user_" in request.resolver_match.view_name)


@admin.register(Invitation)
class InvitationAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "user"]
    fields = ["created_at", "user"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return admin.ModelAdmin.has_delete_permission(self, request, obj)


@admin.register(AuditEntry)
class AuditEntryAdmin(LargeAdmin):
    list_display = ["at", "actor", "action", "account", "subject_key", "text"]
    list_filter = ["user", "account", "at"]
    list_select_related = ["account"]
    search_fields = ["subject_key", "actor", "text"]
    sortable_by = ["at"]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "subject_key")
