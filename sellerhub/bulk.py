"""Writes and looks up thousands of rows at once, for ingest.

The ORM spends most of a batch's time building model instances and preparing each value. These
functions take plain values instead, which must already suit their columns.
"""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any, TypeVar

from django.db import connection, models

Row = Mapping[str, Any]
T = TypeVar("T")

_PLAIN = (
    models.CharField,
    models.UUIDField,
    models.IntegerField,
    models.BooleanField,
    models.ForeignKey,
)


def batches(items: Sequence[T], size: int) -> Iterator[Sequence[T]]:
    """The items in order, `size` at a time."""
    return (items[start : start + size] for start in range(0, len(items), size))


class Among(models.Lookup):
    """A faster `field__in`, for a large set of strings or integers."""

    prepare_rhs = False

    def __init__(self, field: str, values: Collection[str | int]) -> None:
        super().__init__(models.F(field), frozenset(values))

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        column, _ = self.process_lhs(compiler, connection)
        return f"{column} IN ({', '.join(['%s'] * len(self.rhs)) or 'NULL'})", list(self.rhs)


def write(
    model: type[models.Model],
    rows: Sequence[Row],
    *,
    unique: Sequence[str] = (),
    update: Sequence[str] = (),
) -> None:
    """Insert the rows in order, in one query.

    A row that already exists is skipped, or has the fields in `update` overwritten. All rows have
    the same keys, named like the model's attributes. Other fields get their defaults.
    """
    if not rows:
        return
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = [_column(field, rows) for field in fields]
    quote = connection.ops.quote_name
    table, names = quote(model._meta.db_table), [str(field.column) for field in fields]
    listed = ", ".join(map(quote, names))
    on_conflict = "DO NOTHING"
    if update:
        changes = ", ".join(f"{quote(name)} = excluded.{quote(name)}" for name in update)
        on_conflict = f"({', '.join(map(quote, unique))}) DO UPDATE SET {changes}"
    statement = f"INSERT INTO {table} ({listed}) {{}} ON CONFLICT {on_conflict}"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            values = f"VALUES ({', '.join(['%s'] * len(fields))})"
            cursor.executemany(statement.format(values), list(zip(*columns, strict=True)))
        else:
            values = f"SELECT {listed} FROM json_populate_recordset(NULL::{table}, %s)"
            records = [dict(zip(names, one, strict=True)) for one in zip(*columns, strict=True)]
            cursor.execute(statement.format(values), [json.dumps(records)])


def _column(field: models.Field, rows: Sequence[Row]) -> list[Any]:
    name, convert = field.attname, _converter(field)
    is_given = name in rows[0]
    values = [row[name] for row in rows] if is_given else [field.get_default()]
    if convert:
        values = [None if value is None else convert(value) for value in values]
    return values if is_given else values * len(rows)


def _converter(field: models.Field) -> Callable[[Any], Any] | None:
    is_sqlite = connection.vendor == "sqlite"
    if isinstance(field, _PLAIN) or type(field) is models.TextField:
        return None
    if isinstance(field, models.DateTimeField):
        return _as_sqlite_time if is_sqlite else datetime.isoformat
    if isinstance(field, models.DateField):
        return date.isoformat
    if isinstance(field, models.JSONField):
        return json.dumps if is_sqlite else None
    if isinstance(field, models.BinaryField) and not is_sqlite:
        return lambda value: f"\\x{field.get_prep_value(value).hex()}"
    return field.get_prep_value


def _as_sqlite_time(moment: datetime) -> str:
    """Format a time exactly as Django does, because SQLite compares times as text."""
    return moment.astimezone(UTC).isoformat(" ").removesuffix("+00:00")
