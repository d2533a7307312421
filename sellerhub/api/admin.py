"""The admin page for API tokens."""

from django.contrib import admin

from sellerhub.api.models import Token
from sellerhub.ui.admin_bases import ReadOnlyAdmin


@admin.register(Token)
class TokenAdmin(ReadOnlyAdmin):
    list_display = ["name", "scopes", "created_at", "used_at", "revoked_at"]
    search_fields = ["name"]
