"""What the histories share: copying rows inside the database, and the small account's place.

A history grows at the same rate at any size, so a larger one only reaches further back. A small
account has `FEW` records spread through it, which alone name the rare product. So today's work, the
small account's lists and a search for that product have equally many rows at any size.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.models import Model

FEW = 30  # less than a page, so that a list cannot stop early
RARE_SKU, RARE_ASIN = "SKU-RARE", "B0RARE0001"


def few_of(size: int) -> range:
    """The places of the small account's records among so many."""
    return range(0, size, max(size // FEW, 1))[:FEW]


@contextmanager
def filling() -> Iterator[None]:
    """A transaction without PostgreSQL's checks of foreign keys, which would double its time."""
    with transaction.atomic():
        _on_postgresql("SET LOCAL session_replication_role = replica")
        yield


def analyse(*models: type[Model]) -> None:
    """Gives PostgreSQL the statistics that autovacuum would have gathered long since."""
    _on_postgresql(f"ANALYZE {', '.join(model._meta.db_table for model in models)}")


def vacuum() -> None:
    _on_postgresql("VACUUM ANALYZE")


def _on_postgresql(statement: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(statement)


def insert(model: type[Model], source: str, given: dict[str, object], /, **sql: str) -> None:
    """INSERT ... SELECT. A column has its SQL, else its given value, else the model's default."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    plain = {
        field.attname: field.get_db_prep_save(value, connection)
        for field in fields
        if field.attname not in sql
        and (value := given.get(field.attname, field.get_default())) is not None
    }
    columns = ", ".join(map(connection.ops.quote_name, [*plain, *sql]))
    values = ", ".join([*["%s"] * len(plain), *sql.values()])
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {model._meta.db_table} ({columns}) SELECT {values} FROM {source}",
            list(plain.values()),
        )
    analyse(model)


def digits(number: str, length: int) -> str:
    """SQL for a whole number as text, with leading zeros."""
    return f"SUBSTR(CAST({10**length} + {number} AS text), 2)"


def about(kind: str, row: str, key: str) -> dict[str, str]:
    """SQL for the subject of an alert, audit entry, submission or delivery."""
    return {
        "account_id": f"{row}.account_id",
        "subject_kind": f"'{kind}'",
        "subject_key": f"{row}.{key}",
    }
