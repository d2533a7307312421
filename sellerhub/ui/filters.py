"""The base filter set: every list has one search box."""

import functools
import operator

import django_filters
from django import forms
from django.db.models import Q, QuerySet


def squeeze(text: str) -> str:
    """An identifier without the spaces and typographic dashes that pasting brings along."""
    dashes = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
    invisible = dict.fromkeys([0, 0x200B, 0x200E, 0x200F, 0xFEFF], "")
    return "".join(text.translate(dashes | invisible).split())


def matching(text: str, *fields: str) -> Q:
    spellings = {text.replace("\x00", "").strip(), squeeze(text)} - {""}
    tests = (Q(**{f"{field}__icontains": one}) for field in fields for one in spellings)
    return functools.reduce(operator.or_, tests, Q(pk__in=[]))


def day_filter(field: str, label: str, lookup: str) -> django_filters.DateFilter:
    widget = forms.DateInput(attrs={"type": "date"})
    return django_filters.DateFilter(field, f"date__{lookup}", label=label, widget=widget)


class FilterSet(django_filters.FilterSet):
    q = django_filters.CharFilter(
        label="Filter", method="by_text", max_length=200, widget=forms.SearchInput
    )

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        found: QuerySet = queryset.search(text)  # type: ignore[attr-defined]
        return found
