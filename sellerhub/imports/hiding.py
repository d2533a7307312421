"""Hides the rows of an unfinished import from every query, on SQLite.

SQLite has one write lock, so a large import stores its new rows in many short transactions. Each
also notes their ids as a `HiddenRange`. The manager of a `hideable` model leaves those rows out,
and so does a backup. As with an account's scope, `_base_manager` and joins still see them.

PostgreSQL locks only rows. There an import is one transaction, and nothing is ever hidden.
"""

import itertools
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from django.core.exceptions import FullResultSet
from django.db import OperationalError, connection, models

from sellerhub import bulk, datafolder
from sellerhub.imports.models import HiddenRange

M = TypeVar("M", bound=type[models.Model])

DELETED_AT_ONCE = 1000
WAIT_SECONDS = 120  # outlasts the largest import, yet one that hangs cannot keep a page's thread
# In the order of their declaration, so that each comes after those that it refers to.
_HIDEABLE: list[type[models.Model]] = []


class IsShown(models.Lookup):
    """The condition that a row is in no hidden range. Give it the row's id and its table's name."""

    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if connection.vendor != "sqlite":
            raise FullResultSet
        row, _ = compiler.compile(self.lhs)
        ranges = f"""FROM {HiddenRange._meta.db_table} WHERE "table" = '{self.rhs}'"""
        nearest = f'SELECT "last" {ranges} AND "first" <= {row} ORDER BY "first" DESC LIMIT 1'
        # The first half is worked out once for a query, and nearly always settles it.
        return f"(NOT EXISTS (SELECT 1 {ranges}) OR COALESCE(({nearest}), 0) < {row})", []


def is_shown(model: type[models.Model]) -> models.Q:
    return models.Q(IsShown(models.F("pk"), model._meta.db_table))


def hideable(model: M) -> M:
    """Declare that imports add or remove many rows of this model. Put it above its scope."""
    [manager] = model._meta.local_managers
    own: Any = type(manager)  # the scope has given it a class of its own
    with_hidden = own.get_queryset

    def get_queryset(self: models.Manager) -> Any:
        rows = with_hidden(self)
        column = model._meta.pk.get_col(rows.query.get_initial_alias())
        rows.query.where.add(IsShown(column, model._meta.db_table), "AND")
        return rows

    own.get_queryset = get_queryset
    _HIDEABLE.append(model)
    return model


def hide(model: type[models.Model], ids: Iterable[int]) -> None:
    """Hide these rows. Call it in a transaction, inside `one_at_a_time`."""
    assert model in _HIDEABLE
    table, ranges = model._meta.db_table, list[bulk.Row]()
    for _, run in itertools.groupby(enumerate(sorted(ids)), lambda pair: pair[1] - pair[0]):
        adjacent = [pk for _, pk in run]
        ranges.append({"table": table, "first": adjacent[0], "last": adjacent[-1]})
    if ranges:  # an import's batches follow each other, and so make one range
        before = HiddenRange.objects.filter(table=table, last=ranges[0]["first"] - 1)
        is_joined = before.update(last=ranges[0]["last"])
        bulk.write(HiddenRange, ranges[1:] if is_joined else ranges)


def show_all() -> int:
    """Show every hidden row, and return how many there were."""
    by_table = {model._meta.db_table: model for model in _HIDEABLE}
    ranges = HiddenRange.objects.all()
    shown = sum(
        by_table[one.table]._base_manager.filter(pk__range=(one.first, one.last)).count()
        for one in ranges
    )
    ranges.delete()
    return shown


def evict(*candidates: models.QuerySet) -> None:
    """Delete those of these rows that are hidden, to free their unique keys for the caller.

    Give querysets of `_base_manager`. The import that wrote the rows is then overtaken.
    """
    if connection.vendor == "sqlite" and HiddenRange.objects.exists():
        for rows in candidates:
            rows.filter(~is_shown(rows.model)).delete()


def delete_hidden() -> None:
    """Delete every hidden row, in short transactions. Call it inside `no_imports`."""
    ranges = HiddenRange.objects.all()
    if connection.vendor != "sqlite" or not (tables := {*ranges.values_list("table", flat=True)}):
        return
    steps = (
        model._base_manager.filter(bulk.Among("pk", ids))
        for model in reversed(_HIDEABLE)
        if model._meta.db_table in tables
        for ids in bulk.id_batches(model._base_manager.filter(~is_shown(model)), DELETED_AT_ONCE)
    )
    for rows in bulk.in_turns(steps):
        rows.delete()
    ranges.delete()


@contextmanager
def no_imports(*, wait: bool = True) -> Iterator[None]:
    """Wait until no import is under way, and keep others out. It gives up as a busy database does.

    Enter it outside any transaction: the import that it waits for needs the write lock.
    """
    if connection.vendor != "sqlite":
        yield
        return
    path = Path(f"{connection.settings_dict['NAME']}.import.lock")
    with ExitStack() as held:
        try:
            held.enter_context(datafolder.locked(path, WAIT_SECONDS if wait else 0))
        except sqlite3.OperationalError as error:
            raise OperationalError(f"{error}, while waiting for an import to end") from None
        yield


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Like `no_imports`, and first delete what a killed import left."""
    with no_imports():
        delete_hidden()
        yield


def tidy_up() -> None:
    """Delete what a killed import left, unless one is under way: that deletes it anyway."""
    with suppress(OperationalError), no_imports(wait=False):
        delete_hidden()
