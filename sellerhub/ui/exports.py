"""The registry of exports, which both the `export` command and each list's download use."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import IO, Any

from django.db.models import Model, Q, QuerySet

from sellerhub.sheets.writing import FORMATS, Value


def _streamed(queryset: QuerySet) -> Iterable[Any]:
    return queryset.iterator(chunk_size=2000)


@dataclass(frozen=True)
class Export:
    name: str
    model: type[Model]
    columns: Mapping[str, Callable[[Any], Value]]
    related: str = "account"  # passed to select_related, to avoid a query for each row
    # Turns the chosen rows of `model` into the records that the columns read.
    records: Callable[[QuerySet], Iterable[Any]] = _streamed
    changed_since: Callable[[datetime], Q] | None = None

    def write(self, out: IO[bytes], file_format: str, queryset: QuerySet | None = None) -> None:
        if queryset is None:
            queryset = self.model._default_manager.order_by("pk")
        records = self.records(queryset.select_related(self.related))
        rows = ([read(record) for read in self.columns.values()] for record in records)
        FORMATS[file_format].write(out, list(self.columns), rows)


EXPORTS: dict[str, Export] = {}


def register(*exports: Export) -> None:
    EXPORTS.update((export.name, export) for export in exports)
