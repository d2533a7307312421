"""The base filter set: every list has one search box."""

import functools
import operator
from collections.abc import Collection, Mapping
from datetime import date, datetime, time
from typing import Literal, TypeVar

import django_filters
from django import forms
from django.db.models import Model, Q, QuerySet
from django.utils import timezone

from sellerhub import scope
from sellerhub.bulk import Among

Rows = TypeVar("Rows", bound=QuerySet)

FEW_ROWS = 2_000


def clean_identifier(text: str) -> str:
    """Clean a pasted identifier: remove spaces and invisible characters, and normalise dashes."""
    dashes = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
    invisible = dict.fromkeys([0, 0x200B, 0x200E, 0x200F, 0xFEFF], "")
    return "".join(text.translate(dashes | invisible).split())


def spellings(text: str) -> set[str]:
    """Return the forms of a search text to look for: as typed, and as a clean identifier."""
    return {text.replace("\x00", "").strip(), clean_identifier(text)} - {""}


def matching(text: str, *fields: str) -> Q:
    tests = (Q(**{f"{field}__icontains": one}) for field in fields for one in spellings(text))
    return functools.reduce(operator.or_, tests, Q(pk__in=[]))


def day_filter(field: str, label: str, lookup: Literal["gte", "lte"]) -> django_filters.DateFilter:
    """Return a date filter on a time field.

    It compares with the start or end of the day in the user's zone, so that an index can be used.
    """

    def by_day(queryset: QuerySet, _name: str, day: date) -> QuerySet:
        day = min(max(day, date(1900, 1, 1)), date(9000, 1, 1))  # beyond, a zone would overflow
        edge = datetime.combine(day, time.min if lookup == "gte" else time.max)
        return queryset.filter(**{f"{field}__{lookup}": timezone.make_aware(edge)})

    widget = forms.DateInput(attrs={"type": "date"})
    return django_filters.DateFilter(field, label=label, widget=widget, method=by_day)


def stage_filter(
    stages: Mapping[str, tuple[str, Q]], *, label: str, empty_label: str
) -> django_filters.ChoiceFilter:
    """Return a choice among stages. Each has a name for the URL, a label and a condition."""
    return django_filters.ChoiceFilter(
        label=label,
        choices=[(name, text) for name, (text, _) in stages.items()],
        empty_label=empty_label,
        method=lambda queryset, _name, stage: queryset.filter(stages[stage][1]),
    )


def by_keys(rows: Rows, found: QuerySet) -> Rows:
    """Restrict the rows to the few that `found` selects, which are looked up now, and only once.

    Asked to sort them as well, a database may seek them along the whole index of that order.
    """
    return rows.filter(Among("pk", set(found.order_by().values_list("pk", flat=True))))


def keys_if_few(model: type[Model], account_ids: Collection[int], most: int) -> set[int] | None:
    """The keys of these accounts' rows, or None if there are more than `most`."""
    theirs = model._base_manager.filter(account__in=account_ids).order_by()
    keys = set(theirs.values_list("pk", flat=True)[: most + 1])
    return keys if len(keys) <= most else None


class FilterSet(django_filters.FilterSet):
    q = django_filters.CharFilter(
        label="Filter", method="by_text", max_length=200, widget=forms.SearchInput
    )

    def by_text(self, queryset: QuerySet, _name: str, text: str) -> QuerySet:
        found: QuerySet = queryset.search(text)  # type: ignore[attr-defined]
        return found

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        """Rows, exports and actions follow the switcher, unless the URL names an account."""
        named = self.form.cleaned_data.get("account")
        with scope.narrowed():
            ids = {named.pk} if named else scope.visible()
        if ids is not None and hasattr(queryset.model, "account_id"):
            if (keys := keys_if_few(queryset.model, ids, FEW_ROWS)) is not None:
                return self._among_few(queryset, Q(Among("pk", keys), account__in=ids))
            if len(ids) == 1:  # an index on the account serves one, but several would be sorted
                queryset = queryset.filter(account__in=ids)
        filtered: QuerySet = super().filter_queryset(queryset if named else scope.narrow(queryset))
        return filtered

    def _among_few(self, queryset: QuerySet, few: Q) -> QuerySet:
        """Find a small account's rows first, and sort them afterwards."""
        found = super().filter_queryset(queryset.filter(few))
        return by_keys(queryset, found).order_by(*found.query.order_by)
