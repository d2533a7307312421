"""The lock that lets only one process at a time migrate or restore the database."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.db import connection

LOCK = 0x53484D47  # any number that nothing else in the database locks
LONGEST_WAIT_SECONDS = 24 * 3600


@contextmanager
def lock() -> Iterator[None]:
    """Hold the lock on a separate connection, so that closing the usual one cannot release it."""
    if connection.vendor == "postgresql":
        with closing(connection.copy()) as holder, holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [LOCK])
            yield
        return
    # An empty SQLite file is a file lock that works on every system.
    path = Path(f"{connection.settings_dict['NAME']}.lock")
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch()
    with closing(sqlite3.connect(path, timeout=LONGEST_WAIT_SECONDS)) as file:
        file.execute("BEGIN EXCLUSIVE")
        yield
