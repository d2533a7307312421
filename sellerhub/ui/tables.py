"""The base table and its columns."""

import inspect
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

import django_tables2
from django.db.models import F, QuerySet
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django_tables2.columns import BoundColumn

from sellerhub.ui import tags

NUMERIC = {"td": {"class": "number"}, "th": {"class": "number"}}
KEY = {"td": {"class": "key"}}
SENTENCE = {"td": {"class": "sentence"}}
# Columns that a phone leaves out.
WIDE_ONLY = {"td": {"class": "wide-only"}, "th": {"class": "wide-only"}}


class Column(django_tables2.Column):
    def order(self, queryset: QuerySet, is_descending: bool) -> tuple[QuerySet, bool]:
        """Unknown values go last on both databases, and ties keep one order from page to page."""
        name = (self.order_by or [self.accessor])[0]
        # PostgreSQL uses no plain index for NULLS LAST, even on a column that has no nulls.
        required = {field.name for field in queryset.model._meta.fields if not field.null}
        nulls_last = None if name in {"pk", *required} else True
        if is_descending:
            return queryset.order_by(F(name).desc(nulls_last=nulls_last), "-pk"), True
        return queryset.order_by(F(name).asc(nulls_last=nulls_last), "pk"), True


class NumberColumn(Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs=NUMERIC, **kwargs)

    def render(self, value: int) -> str:
        return tags.number(value)


class TimeColumn(Column):
    def __init__(
        self, *args: Any, show: Callable[[datetime], str] = tags.moment, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.show = show

    def render(self, value: datetime) -> str:
        return self.show(value)


class TickColumn(Column):
    """A checkbox on each row, which posts the row's key as `ids` with the form named `form`."""

    def __init__(self, *, form: str, when: Callable[[Any], bool] = bool) -> None:
        header = format_html('<span class="unseen">{}</span>', "Tick")
        super().__init__(header, orderable=False, empty_values=(), attrs={"td": {"class": "tick"}})
        self.form, self.when = form, when

    def render(self, record: Any) -> str:
        box = (
            '<input type="checkbox" id="tick-{0}" name="ids" value="{0}" '
            'form="{1}" aria-label="{2}">'
        )
        label = f"Tick {str(record)[:80]}"
        return format_html(box, record.pk, self.form, label) if self.when(record) else ""


class Table(django_tables2.Table):
    """A table rendered by ui/table.html.

    Its rows carry keys, by which live refreshes match them.
    """

    def head(self) -> Iterator[tuple[Any, str]]:
        """Each column, with its `aria-sort` value, or "" if the rows are not sorted by it."""
        for column in self.columns:
            is_descending = column.order_by_alias.is_descending
            order = "descending" if is_descending else "ascending"
            yield column, order if column.is_ordered else ""

    def body(self) -> Iterator[tuple[str, SafeString]]:
        """Yield each row's key and cells."""
        makers = [_cell_maker(column) for column in self.columns]
        for row in self.paginated_rows:
            yield str(row.record.pk), mark_safe("".join(make(row.record) for make in makers))


def _cell_maker(column: BoundColumn) -> Callable[[Any], str]:
    """Return a function that makes a record's cell in this column.

    django-tables2 would work out the column's attributes, and inspect the arguments of its `render`
    method, again for every cell. That takes longer than all the rest of a list.
    """
    attributes = column.attrs["td"].as_html() + (
        " data-account" if column.name == "account" else ""
    )
    accessor, wanted = column.accessor, inspect.signature(column.render).parameters

    def content(record: Any) -> Any:
        label_of_choice = getattr(record, f"get_{accessor}_display", None)
        value = label_of_choice() if label_of_choice else accessor.resolve(record, quiet=True)
        if value in column.column.empty_values:
            return column.default
        given = {"value": value, "record": record}
        shown = column.render(**{name: given[name] for name in wanted})
        return column.link(shown, bound_column=column, **given) if column.link else shown

    return lambda record: f"<td {attributes}>{conditional_escape(content(record))}</td>"
