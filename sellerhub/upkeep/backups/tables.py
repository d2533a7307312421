"""Reads and writes whole tables, using the models as they were at a given set of migrations."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any

from django.core.management.color import no_style
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, Field, JSONField, Model

from sellerhub.imports import hiding
from sellerhub.runtime.schema import Migration
from sellerhub.upkeep.backups.archive import Rows

# Queued tasks only wake a process up, and a session would let a backup's reader sign in.
_LEFT_OUT = {"django_q", "sessions"}
_HIDDEN_RANGES = "imports.hiddenrange"
CHUNK_ROWS = 200

Models = dict[str, type[Model]]


def models_at(loader: MigrationLoader, migrations: Iterable[Migration]) -> Models:
    return _models_at(frozenset(migrations).intersection(loader.graph.nodes))


@functools.lru_cache(maxsize=2)  # a restore asks five times, and each takes a third of a second
def _models_at(nodes: frozenset[Migration]) -> Models:
    if not nodes:
        return {}
    historical_apps = MigrationLoader(None).project_state(sorted(nodes)).apps
    found = historical_apps.get_models(include_auto_created=True)
    return {
        model._meta.label_lower: model
        for model in found
        if model._meta.managed and not model._meta.proxy
    }


def read(models: Models) -> Iterator[Rows]:
    """Every table's rows, without those of an import that is under way."""
    ranges = models.get(_HIDDEN_RANGES)
    partly_hidden = set(ranges._base_manager.values_list("table", flat=True) if ranges else ())
    for label, model in sorted(models.items()):
        if model._meta.app_label not in _LEFT_OUT and model is not ranges:
            columns = [field.attname for field in model._meta.local_concrete_fields]
            rows = model._base_manager.order_by("pk").values_list(*columns)
            if model._meta.db_table in partly_hidden:
                rows = rows.filter(hiding.is_shown(model))
            # Only uploaded files are stored as plain bytes, and each may have megabytes.
            has_files = any(type(field) is BinaryField for field in model._meta.fields)
            yield Rows(label, columns, rows.iterator(1 if has_files else CHUNK_ROWS))


def insert(model: type[Model], rows: Rows) -> int:
    """Insert the rows with raw SQL, because saving models would overwrite automatic timestamps."""
    by_name = {field.attname: field for field in model._meta.local_concrete_fields}
    fields = [by_name[name] for name in rows.columns]
    quote = connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        database = cursor.db  # `connection` is a proxy, which is slow to go through for each value
        values = [
            [_stored(field, value, database) for field, value in zip(fields, row, strict=True)]
            for row in rows.values
        ]
        cursor.executemany(
            f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({marks})", values
        )
    return len(values)


def _stored(field: Field, value: Any, database: Any) -> Any:
    if value is None and isinstance(field, JSONField) and not field.null:
        return field.get_db_prep_value(None, database)  # JSON's null, not SQL's
    if isinstance(value, str) and database.vendor == "postgresql":
        value = value.replace("\x00", "\ufffd")
    return field.get_db_prep_save(field.to_python(value), database)


def empty(models: Models) -> None:
    """Delete the rows that migrations created. The backup has its own copies."""
    names = [model._meta.db_table for model in models.values()]
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), names))


def reset_sequences(models: Models) -> None:
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
