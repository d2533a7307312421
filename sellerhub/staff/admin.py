"""Admin pages for users, past passwords, invitations and the audit log."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from sellerhub.staff import administrators, audit, sessions
from sellerhub.staff.forms import AdminPasswordForm, AdminUserForm
from sellerhub.staff.models import AuditEntry, Invitation, PastPassword, User
from sellerhub.staff.views import signed_in
from sellerhub.ui import searching
from sellerhub.ui.actions import showing_problems, whole_number
from sellerhub.ui.admin_bases import LargeAdmin, ReadOnlyAdmin

admin.site.site_header = admin.site.site_title = "SellerHub admin"
admin.site.index_title = "Every table"
admin.site.enable_nav_sidebar = False  # the lists need its width


@admin.register(User)
class UserAdmin(DjangoUserAdmin):
    form = AdminUserForm
    change_password_form = AdminPasswordForm
    list_display = ["username", "role", "is_superuser", "is_active", "last_login"]
    list_filter = ["role", "is_superuser", "is_active"]
    fieldsets = [
        (
            None,
            {"fields": ["username", "password", "first_name", "last_name", "email", "time_zone"]},
        ),
        ("Rights", {"fields": ["is_active", "role", "is_superuser", "accounts_seen"]}),
    ]
    readonly_fields = ["accounts_seen"]

    @admin.display(description="Accounts (change them under People)")
    def accounts_seen(self, user: User) -> str:
        return user.accounts_in_words

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.is_staff = obj.is_superuser
        audit.record_renaming(obj, by=signed_in(request))
        super().save_model(request, obj, form, change)

    def user_change_password(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method == "POST" and whole_number(kwargs["id"]) == request.user.pk:
            if request.POST.get("usable_password") == "false":
                messages.error(request, "You cannot remove your own password.")
                return redirect(request.path)
            sessions.mark_as_replaced(request)
        return super().user_change_password(request, *args, **kwargs)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Refuse to delete the last administrator.

        Django calls this in the deletion's transaction, for one user or for several.
        """
        administrators.require_one_remaining([user.pk for user in objs])
        return super().get_deleted_objects(objs, request)

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        with showing_problems(request), transaction.atomic():
            return super().delete_view(request, *args, **kwargs)
        return redirect("admin:staff_user_changelist")

    def response_action(self, request: HttpRequest, queryset: QuerySet) -> HttpResponse | None:
        with showing_problems(request):
            return super().response_action(request, queryset)
        return redirect("admin:staff_user_changelist")


@admin.register(PastPassword)
class PastPasswordAdmin(ReadOnlyAdmin):
    list_display = ["user", "set_at"]
    list_select_related = ["user"]
    search_fields = ["user__username"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Allow deletion only as part of deleting their user."""
        return bool(request.resolver_match and "_user_" in request.resolver_match.view_name)


@admin.register(Invitation)
class InvitationAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "user"]
    fields = ["created_at", "user"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return admin.ModelAdmin.has_delete_permission(self, request, obj)


@admin.register(AuditEntry)
class AuditEntryAdmin(LargeAdmin):
    list_display = ["at", "who", "action", "account", "subject_key", "text"]
    list_filter = ["user", "account", "at"]
    list_select_related = ["account", "user"]
    search_fields = ["subject_key", "actor", "text"]
    sortable_by = ["at"]

    def whole(self, text: str) -> Q:
        return searching.exactly(text, "subject_key")
