"""Shared steps for views that handle a POST."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, QueryDict

from sellerhub.errors import Problem
from sellerhub.ui.filters import FilterSet


def posted(request: HttpRequest) -> QueryDict | None:
    """Return the POST data, or None for other requests so that the form stays unbound."""
    return request.POST if request.method == "POST" else None


def whole_number(text: str, default: int = 0) -> int:
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 19 else default


@contextmanager
def showing_problems(request: HttpRequest) -> Iterator[None]:
    """Catch a Problem and show it as a message on the next page."""
    try:
        yield
    except Problem as problem:
        messages.error(request, str(problem))


def chosen_rows(request: HttpRequest, filters: type[FilterSet], queryset: QuerySet) -> QuerySet:
    """The ticked rows of a list, or with `all`, every row that the URL's filter matches."""
    if "all" not in request.POST:
        return queryset.filter(pk__in=[whole_number(text) for text in request.POST.getlist("ids")])
    bound = filters(request.GET, queryset, request=request)
    matched: QuerySet = bound.qs if bound.is_valid() else queryset.none()
    return matched
