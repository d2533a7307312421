"""Writes of many rows that are prepared in a temporary table, and then made by one statement.

Only the connection that made a temporary table sees it, and filling it takes no lock on SQLite.
This is raw SQL because the ORM spends ten times as long on each value as SQLite does, and would
spend that time holding the write lock.
"""

import secrets
from collections.abc import Sequence
from itertools import compress
from typing import Any

from django.db import connection, models

from sellerhub import bulk

ROWS_AT_ONCE = 500  # SQLite may allow a query only 32,766 values


class _Prepared:
    def __init__(self, model: type[models.Model], fields: Sequence[models.Field], key: str) -> None:
        self._fields, self._target = fields, f'"{model._meta.db_table}"'
        self._columns = [f'"{field.column}"' for field in fields]
        self._table, self._size = f"prepared_{secrets.token_hex(4)}", 0
        first, *others = self._columns
        _execute(f"CREATE TEMP TABLE {self._table} ({', '.join([f'{first} {key}', *others])})")

    def extend(self, rows: Sequence[bulk.Row]) -> None:
        marks = f"({', '.join(['%s'] * len(self._fields))})"
        for batch in bulk.batches(rows, ROWS_AT_ONCE):
            columns = [bulk.column(field, batch) for field in self._fields]
            values = [value for row in zip(*columns, strict=True) for value in row]
            _execute(f"INSERT INTO {self._table} VALUES {', '.join([marks] * len(batch))}", values)
        self._size += len(rows)

    def drop(self) -> None:
        _execute(f"DROP TABLE {self._table}")


class Insert(_Prepared):
    """New rows."""

    def __init__(self, model: type[models.Model]) -> None:
        super().__init__(
            model, [one for one in model._meta.concrete_fields if not one.primary_key], ""
        )

    def run(self) -> None:
        columns = ", ".join(self._columns)
        _execute(f"INSERT INTO {self._target} ({columns}) SELECT * FROM {self._table}")


class Update(_Prepared):
    """New values for some fields of stored rows."""

    def __init__(self, model: type[models.Model], names: Sequence[str]) -> None:
        fields = [one for one in model._meta.concrete_fields if {one.name, one.attname} & {*names}]
        super().__init__(model, [model._meta.pk, *fields], "INTEGER PRIMARY KEY")
        self._changing = self._columns[1:]

    def narrow(self) -> None:
        """Leave out the columns that change in no row: SQLite would rewrite their indexes."""
        differences = ", ".join(f"MAX(old.{one} IS NOT new.{one})" for one in self._changing)
        self._changing = list(compress(self._changing, self._of_both(differences)))

    def run(self) -> bool:
        """Returns False if one of the rows is gone."""
        if not (columns := ", ".join(self._changing)):
            return self._of_both("COUNT(*)") == (self._size,)
        values = f"SELECT {columns} FROM {self._table} WHERE id = {self._target}.id"
        ids = f"SELECT id FROM {self._table}"
        statement = f"UPDATE {self._target} SET ({columns}) = ({values}) WHERE id IN ({ids})"
        return _execute(statement) == self._size

    def _of_both(self, aggregates: str) -> tuple[int, ...]:
        both = f"{self._table} AS new JOIN {self._target} AS old USING (id)"
        with connection.cursor() as cursor:
            return tuple(cursor.execute(f"SELECT {aggregates} FROM {both}").fetchone())


def _execute(statement: str, values: Sequence[Any] = ()) -> int:
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return int(cursor.rowcount)
