"""Admin base classes for rows that only SellerHub writes.

Rows cannot be edited. Corrections are admin actions, so that they are audited.
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from django.contrib import admin, messages
from django.contrib.admin.views.main import PAGE_VAR
from django.contrib.auth import get_permission_codename
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html

from sellerhub.bulk import in_turns
from sellerhub.errors import Problem
from sellerhub.ui import searching
from sellerhub.ui.filters import by_keys

T = TypeVar("T")

PAGES_AHEAD = 19


def preformatted(text: str) -> str:
    return format_html("<pre>{}</pre>", text)


class _NoWrites:
    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class _Over(int):
    """A count that was cut off at a limit, and that prints as "over N"."""

    def __str__(self) -> str:
        return f"over {int(self) - 1}"


class _CappedPaginator(Paginator):
    """Counts only a few pages beyond the current one, because counting a large table is slow."""

    def __init__(self, rows: QuerySet, per_page: int, *, page: int) -> None:
        super().__init__(rows, per_page)
        self._rows, self._limit = rows, (page + PAGES_AHEAD) * per_page

    @cached_property
    def count(self) -> int:
        total = self._rows.order_by().values("pk")[: self._limit + 1].count()
        return _Over(total) if total > self._limit else total


class ReadOnlyAdmin(_NoWrites, admin.ModelAdmin):
    show_full_result_count = False
    list_per_page = 50

    def get_paginator(  # type: ignore[override]
        self, request: HttpRequest, queryset: QuerySet, per_page: int
    ) -> Paginator:
        asked = request.GET.get(PAGE_VAR, "")
        page = int(asked) if asked.isdecimal() and len(asked) < 8 else 1
        return _CappedPaginator(queryset, per_page, page=page)

    def has_fix_permission(self, request: HttpRequest) -> bool:
        """For `@admin.action(permissions=["fix"])`: the model's change permission."""
        codename = get_permission_codename("change", self.opts)
        return request.user.has_perm(f"{self.opts.app_label}.{codename}")

    def fix_each(
        self, request: HttpRequest, rows: Iterable[T], fix: Callable[[T], object], done: str
    ) -> None:
        """Apply `fix` to each row. A row that fails is reported, and does not stop the others."""
        fixed = 0
        for row in in_turns(rows):
            try:
                fix(row)
                fixed += 1
            except Problem as problem:
                self.message_user(request, f"{row}: {problem}", messages.ERROR)
        if fixed:
            self.message_user(request, f"{done}: {fixed}.")


class LargeAdmin(ReadOnlyAdmin):
    """A read-only admin for millions of rows. List only indexed columns in `sortable_by`."""

    sortable_by: ClassVar[list[str]] = []
    show_facets = admin.ShowFacets.NEVER
    search_help_text = searching.LIMIT_IN_WORDS

    def whole(self, text: str) -> Q:
        """Return the condition that finds this complete identifier through an index."""
        raise NotImplementedError

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet, search_term: str
    ) -> tuple[QuerySet, bool]:
        if not search_term.strip():
            return queryset, False
        if searching.has_any(found := queryset.filter(self.whole(search_term))):
            return found, False
        found, _ = super().get_search_results(request, searching.latest(queryset), search_term)
        return by_keys(queryset, found), False


class ReadOnlyInline(_NoWrites, admin.TabularInline):
    show_change_link = True
    extra = 0
