"""A stamp that moves whenever any process commits a change, so that a poll need read nothing else.

Every connection's writes are watched, and the stamp is moved after their commit. On SQLite it is a
file's time, and on PostgreSQL a sequence: neither takes a lock or waits for the disk.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from django.db import connection, models
from django.db.backends.base.base import BaseDatabaseWrapper

SEQUENCE = "sellerhub_changes"
# SQLite commits a lone INSERT only when its result is read, which is just after the stamp moves.
SETTLES_NANOSECONDS = 2 * 10**9

_ignored_tables: set[str] = set()
_is_routine = ContextVar("is_routine", default=False)


def ignore(*bookkeeping: type[models.Model]) -> None:
    """Leave out these tables, which are written all the time although nothing happens."""
    _ignored_tables.update(model._meta.db_table for model in bookkeeping)


@contextmanager
def routine(is_routine: bool = True) -> Iterator[None]:
    """Leave out the writes of this block, which say only that something still works."""
    token = _is_routine.set(is_routine)
    try:
        yield
    finally:
        _is_routine.reset(token)


def announce() -> None:
    """Move the stamp once the current transaction, if any, has committed."""
    if all(callback is not _move for _, callback, *_ in connection.run_on_commit):
        connection.on_commit(_move, robust=True)


def stamp() -> int | None:
    """Return the stamp, or None if there is none or the latest change may not be readable yet."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT last_value FROM {SEQUENCE}")
            return int(cursor.fetchone()[0])
    try:
        moved_at = _file().stat().st_mtime_ns
    except FileNotFoundError:
        return None
    return moved_at if abs(time.time_ns() - moved_at) >= SETTLES_NANOSECONDS else None


def watch(connection: BaseDatabaseWrapper, **_: object) -> None:
    """Announce every write that this connection makes."""
    if _announce_writes not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _announce_writes)  # others remove the last


def _announce_writes(
    execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]
) -> Any:
    result = execute(sql, params, many, context)
    if (
        isinstance(sql, str)
        and sql.startswith(("INSERT", "UPDATE", "DELETE"))
        and (context["cursor"].rowcount or " RETURNING " in sql)
        and sql.partition('"')[2].partition('"')[0] not in _ignored_tables
        and not _is_routine.get()
    ):
        announce()
    return result


def _move() -> None:
    if connection.vendor == "postgresql":
        # `to_regclass` gives NULL during the migrations that come before the sequence.
        connection.connection.execute("SELECT nextval(to_regclass(%s))", [SEQUENCE])
        return
    file, now = _file(), time.time_ns()
    try:
        os.utime(file, ns=(now, now))  # the file system's own clock is too coarse
    except (FileNotFoundError, PermissionError):
        # Only a file's owner may set its time, and a command may have been run as another user.
        file.unlink(missing_ok=True)
        file.touch()


def _file() -> Path:
    return Path(f"{connection.settings_dict['NAME']}-changed")
