"""Column types, and the few places where SQLite and PostgreSQL need different handling."""

import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeVar

from django.db import InterfaceError, OperationalError, connections, models
from django.db.backends.base.base import BaseDatabaseWrapper

from sellerhub.text import KEY_LENGTH

# Temporary errors (a locked, full or unreachable database), after which the work can be retried.
TRANSIENT_ERRORS = (OperationalError, InterfaceError)

M = TypeVar("M", bound=models.Model)


if TYPE_CHECKING:
    _Text = models.CharField[str, str]
    _Decimal = models.TextField[Decimal | None, Decimal | None]
else:
    _Text, _Decimal = models.CharField, models.TextField


class KeyField(_Text):
    """An identifier from another system, in the form that `text.as_key` returns."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs["max_length"] = KEY_LENGTH
        super().__init__(*args, **kwargs)


class CompressedField(models.BinaryField):
    """Bytes, kept exactly and stored with zlib."""

    def get_prep_value(self, value: bytes | None) -> bytes | None:
        return None if value is None else zlib.compress(value, level=3)

    def from_db_value(self, value: bytes | None, *_: object) -> bytes | None:
        return None if value is None else zlib.decompress(value)


class ExactDecimalField(_Decimal):
    """A Decimal stored as text. SQLite would store a DecimalField as a float, and lose digits."""

    def get_prep_value(self, value: Decimal | str | None) -> str | None:
        return None if value is None else f"{Decimal(value):f}"

    def to_python(self, value: Decimal | str | None) -> Decimal | None:
        return None if value is None else Decimal(value)

    def from_db_value(self, value: str | None, *_: object) -> Decimal | None:
        return self.to_python(value)


def tune(connection: BaseDatabaseWrapper, **_: object) -> None:
    """Apply performance settings to a new database connection."""
    if connection.vendor == "postgresql":
        # PostgreSQL's defaults assume a spinning disk, and prefer reading a whole table to using an
        # index.
        connection.connection.execute("SET random_page_cost = 1.1; SET jit = off")
        return
    # Django assumes 999 variables a query, and would cut every large batch into many.
    limit = connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
    connection.features.max_query_params = limit
    # A batch touches more pages than the defaults hold, and would write each several times.
    connection.connection.executescript("PRAGMA cache_size=-16000; PRAGMA wal_autocheckpoint=10000")


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """Give up on SQLite's write lock sooner than usual, for a reply that cannot wait."""
    connection = connections["default"]
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    [usual] = connection.connection.execute("PRAGMA busy_timeout").fetchone()
    connection.connection.execute(f"PRAGMA busy_timeout = {seconds * 1000:.0f}")
    try:
        yield
    finally:
        connection.connection.execute(f"PRAGMA busy_timeout = {usual}")


def upsert(rows: Sequence[M], *, unique: Sequence[str], update: Sequence[str]) -> None:
    """Insert or update rows of one model in one query, far faster than `bulk_update`."""
    if rows:
        type(rows[0])._default_manager.bulk_create(
            rows, update_conflicts=True, unique_fields=unique, update_fields=update
        )
