"""Admin classes for rows that only SellerHub writes. A fix is an action, so that it is audited."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from django.contrib import admin, messages
from django.contrib.auth import get_permission_codename
from django.http import HttpRequest
from django.utils.html import format_html

from sellerhub.errors import Problem

T = TypeVar("T")


def preformatted(text: str) -> str:
    return format_html("<pre>{}</pre>", text)


class _NoWrites:
    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(_NoWrites, admin.ModelAdmin):
    show_full_result_count = False

    def has_fix_permission(self, request: HttpRequest) -> bool:
        """For `@admin.action(permissions=["fix"])`: the model's change permission."""
        codename = get_permission_codename("change", self.opts)
        return request.user.has_perm(f"{self.opts.app_label}.{codename}")

    def fix_each(
        self, request: HttpRequest, rows: Iterable[T], fix: Callable[[T], object], done: str
    ) -> None:
        """One row's failure is reported and does not stop the others."""
        fixed = 0
        for row in rows:
            try:
                fix(row)
                fixed += 1
            except Problem as problem:
                self.message_user(request, f"{row}: {problem}", messages.ERROR)
        if fixed:
            self.message_user(request, f"{done}: {fixed}.")


class ReadOnlyInline(_NoWrites, admin.TabularInline):
    show_change_link = True
    extra = 0
