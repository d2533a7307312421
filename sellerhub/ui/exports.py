"""The registry of exports, which the `export` command, each list's download and the API use."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO, Any

from django.db.models import Model, Q, QuerySet

from sellerhub.sheets.writing import FORMATS, Value


def streamed(queryset: QuerySet) -> Iterator[Any]:
    """The rows, read a few thousand at a time."""
    return queryset.iterator(chunk_size=2000)


def _by_key(record: Model) -> tuple[int, int]:
    return record.pk, 0


@dataclass(frozen=True)
class Export:
    name: str
    model: type[Model]
    columns: Mapping[str, Callable[[Any], Value]]
    related: str = "account"  # passed to select_related, to avoid a query for each row
    # Turns the chosen rows of `model` into the records that the columns read.
    records: Callable[[QuerySet], Iterable[Any]] = streamed
    changed_since: Callable[[datetime], Q] | None = None
    # The field of `model` that the API's `id` filter matches, such as "order__order_id".
    id_field: str = ""
    id_is_shown: Callable[[], Q] = Q  # the rows that `id` may find, if some have theirs withheld
    # Where a record stands in the API's pages: the primary key of its row of `model`, then a
    # number that orders that row's records. Give it if the records are not the rows themselves.
    position: Callable[[Any], tuple[int, int]] = _by_key
    # The keys that hold an int, bool, Decimal, date or datetime, for the API's description. The
    # others hold text, unless they end in _eaches (int), _at (datetime) or _on (date).
    types: Mapping[str, type] = field(default_factory=dict)
    is_in_api: bool = True

    def write(self, out: IO[bytes], file_format: str, queryset: QuerySet | None = None) -> None:
        if queryset is None:
            queryset = self.model._default_manager.order_by("pk")
        records = self.records(queryset.select_related(self.related))
        rows = ([read(record) for read in self.columns.values()] for record in records)
        FORMATS[file_format].write(out, list(self.columns), rows)


EXPORTS: dict[str, Export] = {}


def register(*exports: Export) -> None:
    EXPORTS.update((export.name, export) for export in exports)
