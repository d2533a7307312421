"""Works through, writes and looks up thousands of rows.

The ORM spends most of a batch's time building model instances and preparing each value. `write`
and `Among` take plain values instead, which must already suit their columns.
"""

import itertools
import json
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any, TypeVar

from django.db import connection, models

Row = Mapping[str, Any]
T = TypeVar("T")
Rows = TypeVar("Rows", bound=models.QuerySet)

ROWS_AT_ONCE = 1000
MOST_VARIABLES = 10_000  # for one set: many builds of SQLite allow a query only 32,766 in all
TURN_SECONDS = 0.2
PAUSE_SECONDS = 0.11  # a writer that waits for SQLite's lock tries again every 0.1 s at the latest

_PLAIN = (
    models.CharField,
    models.UUIDField,
    models.IntegerField,
    models.BooleanField,
    models.ForeignKey,
)


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    """The items in order, `size` at a time."""
    remaining = iter(items)
    while batch := list(itertools.islice(remaining, size)):
        yield batch


def batches_by_weight(
    items: Iterable[T], most: int, weight: Callable[[T], int]
) -> Iterator[list[T]]:
    """The items in order, in batches that weigh `most` at most. A heavier item comes alone."""
    batch: list[T] = []
    total = 0
    for item in items:
        if (total := total + weight(item)) > most and batch:
            yield batch
            batch, total = [], weight(item)
        batch.append(item)
    if batch:
        yield batch


def in_turns(steps: Iterable[T]) -> Iterator[T]:
    """The steps of a long piece of writing, with pauses in which other writers get their turn.

    Give each step a short transaction of its own. That alone is not enough on SQLite, which keeps
    no queue: its waiting writers sleep, and would never find the lock free.
    """
    began = time.monotonic()
    for step in steps:
        can_give_way = connection.vendor == "sqlite" and not connection.in_atomic_block
        if can_give_way and time.monotonic() - began >= TURN_SECONDS:
            time.sleep(PAUSE_SECONDS)
            began = time.monotonic()
        yield step


def id_batches(rows: models.QuerySet, size: int) -> Iterator[list[int]]:
    """The rows' ids in order, `size` at a time. Each batch is read only when its time has come."""
    ids = remaining = rows.order_by("pk").values_list("pk", flat=True)
    while batch := list(remaining[:size]):
        yield batch
        remaining = ids.filter(pk__gt=batch[-1])


def parts(rows: Rows) -> Iterator[Rows]:
    """The rows in turns, for an update or deletion of any number. Each part keeps their filters."""
    for ids in in_turns(id_batches(rows, ROWS_AT_ONCE)):
        yield rows.filter(pk__in=ids)


class Among(models.Lookup):
    """A faster `field__in`, for a large set of strings or integers."""

    prepare_rhs = False

    def __init__(self, field: str, values: Collection[str | int]) -> None:
        super().__init__(models.F(field), frozenset(values))

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        field, _ = self.process_lhs(compiler, connection)
        if self.rhs and connection.vendor == "postgresql":
            # One array is quicker to send and parse. As text, it takes the column's type.
            return f"{field} = ANY(%s)", [[str(one) for one in self.rhs if one is not None]]
        if len(self.rhs) > MOST_VARIABLES:
            return f"{field} IN (SELECT value FROM json_each(%s))", [json.dumps(list(self.rhs))]
        return f"{field} IN ({', '.join(['%s'] * len(self.rhs)) or 'NULL'})", list(self.rhs)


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
    columns = [column(field, rows) for field in fields]
    quote = connection.ops.quote_name
    table = quote(model._meta.db_table)
    listed = ", ".join(quote(str(field.column)) for field in fields)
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
            values, parameters = _select_from_arrays(fields, columns)
            cursor.execute(statement.format(values), parameters)


def _select_from_arrays(
    fields: Sequence[models.Field], columns: Sequence[list[Any]]
) -> tuple[str, list[str]]:
    """PostgreSQL's query for the rows, from one JSON array for each column.

    Both sides handle that far faster than a parameter for each value, or an object for each row.
    """
    # A cast to a type with a length would cut a long value short, instead of refusing it.
    types = [str(field.db_type(connection)).partition("(")[0] for field in fields]
    casts = ", ".join(f"c{place}::{name}" for place, name in enumerate(types))
    names = ", ".join(f"c{place}" for place in range(len(fields)))
    arrays = ", ".join(["json_array_elements_text(%s)"] * len(fields))
    query = f"SELECT {casts} FROM ROWS FROM ({arrays}) AS given({names})"
    return query, [json.dumps(values) for values in columns]


def column(field: models.Field, rows: Sequence[Row]) -> list[Any]:
    """One field's values, as the database takes them."""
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
