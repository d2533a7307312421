"""The lock that lets only one process at a time migrate or restore the database."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.db import connection

from sellerhub import datafolder

LOCK = 0x53484D47  # any number that nothing else in the database locks


@contextmanager
def lock() -> Iterator[None]:
    """Hold the lock on a separate connection, so that closing the usual one cannot release it."""
    if connection.vendor == "postgresql":
        with closing(connection.copy()) as holder, holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [LOCK])
            yield
        return
    with datafolder.locked(Path(f"{connection.settings_dict['NAME']}.lock")):
        yield
