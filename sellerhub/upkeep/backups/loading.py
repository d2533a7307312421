"""Restores a backup over the database, in one transaction.

Running processes see the old data until it commits, and a failure leaves that data as it was.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.management.sql import emit_post_migrate_signal
from django.db import (
    DatabaseError,
    DataError,
    IntegrityError,
    OperationalError,
    connection,
    transaction,
)
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from sellerhub.errors import Problem
from sellerhub.imports import hiding
from sellerhub.runtime import schema
from sellerhub.upkeep import after_restore, upgrading
from sellerhub.upkeep.backups import archive, saving, tables
from sellerhub.upkeep.backups.archive import Header

LOCK_TIMEOUT_SECONDS = 60.0
# Apps and models that have rows even in an installation that nobody has used.
_AUTOMATIC = {"auth", "contenttypes", "django_q", "jobs", "sessions", "staff.invitation", "upkeep"}


@dataclass(frozen=True)
class Restored:
    header: Header
    earlier_data: Path | None
    in_doubt: int  # submissions


def restore(path: Path, *, overwrite: bool, progress: Callable[[int, int], None]) -> Restored:
    header = archive.verify(path)
    if schema.unknown(MigrationLoader(None), header.migrations):
        raise archive.LaterBackup(path)
    with upgrading.lock(), hiding.no_imports():
        earlier_data = _preserve_existing_data(path, overwrite=overwrite)
        # SQLite can alter tables only with these checks off, and not turn them off midway.
        with connection.constraint_checks_disabled(), transaction.atomic(durable=True):
            _load(path, header, _empty_tables_for(header), progress)
            executor = MigrationExecutor(connection)
            if executor.migration_plan(latest := executor.loader.graph.leaf_nodes()):
                executor.migrate(latest)
            emit_post_migrate_signal(0, False, connection.alias)
            in_doubt = after_restore.prepare(header.made_at)
    return Restored(header, earlier_data, in_doubt)


def _present_models() -> tables.Models:
    loader = MigrationLoader(connection)
    schema.require_known(loader)
    return tables.models_at(loader, loader.applied_migrations)


def _has_data() -> bool:
    return any(
        model._base_manager.exists()
        for label, model in _present_models().items()
        if _AUTOMATIC.isdisjoint({label, model._meta.app_label})
    )


def _preserve_existing_data(source: Path, *, overwrite: bool) -> Path | None:
    """Back up the data that the restore will replace, and return where it is kept."""
    refusal = Problem(
        "The database already holds data, so nothing was changed: pass --overwrite to replace it, "
        "or restore into an empty one."
    )
    try:
        if _has_data() and not overwrite:
            raise refusal
        if connection.vendor == "sqlite":
            _require_undamaged_file()
        return saving.safety_copy("restore", spare=source) if _has_data() else None
    except (schema.LaterDatabase, DatabaseError) as error:
        is_unreadable = type(error) in (schema.LaterDatabase, DatabaseError)
        if connection.vendor != "sqlite" or not is_unreadable:
            raise
        if not overwrite:
            raise refusal from None
        return _set_file_aside()


def _require_undamaged_file() -> None:
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA quick_check(1)")
        if cursor.fetchall() != [("ok",)]:
            raise DatabaseError("the file is damaged")


def _set_file_aside() -> Path:
    """Rename the SQLite file to keep it, since this version cannot read it to make a backup."""
    connection.close()
    live = Path(connection.settings_dict["NAME"])
    aside = live.with_name(saving.safety_path("restore", ".sqlite3").name)
    for part in ("", "-wal", "-shm"):
        if (file := Path(f"{live}{part}")).exists():
            file.rename(f"{aside}{part}")
    live.touch(mode=0o600)  # SQLite would create a file that everyone may read
    return aside


def _empty_tables_for(header: Header) -> tables.Models:
    """Leave the database with the tables that the backup was made from, all empty.

    Only SellerHub's tables are touched, because the database may hold other programs' tables.
    """
    loader, present = MigrationLoader(connection), connection.introspection.table_names()
    ours = {"django_migrations", *(model._meta.db_table for model in _present_models().values())}
    names = [connection.ops.quote_name(name) for name in sorted(ours.intersection(present))]
    _lock_when_free(names)
    made = set(header.migrations) & loader.graph.nodes.keys()
    if made != loader.applied_migrations.keys() or len(names) < len(ours):
        _drop(names)
        graph = loader.graph
        steps = dict.fromkeys(step for node in sorted(made) for step in graph.forwards_plan(node))
        plan = [(graph.nodes[step], False) for step in steps]
        MigrationExecutor(connection).migrate(list(made), plan=plan)
        connection.check_constraints()  # PostgreSQL alters no table that has checks waiting
    models = tables.models_at(loader, made)
    tables.empty(models)
    return models


def _drop(names: Sequence[str]) -> None:
    # PostgreSQL drops tables that refer to each other only together, and SQLite only one by one.
    is_together = names and connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        for group in [", ".join(names)] if is_together else names:
            cursor.execute(f"DROP TABLE {group}")


def _lock_when_free(names: Sequence[str]) -> None:
    """Lock PostgreSQL's tables, retrying after a short wait to avoid a deadlock with a process."""
    ends = time.monotonic() + LOCK_TIMEOUT_SECONDS
    while names and connection.vendor == "postgresql":
        try:
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute("SET LOCAL lock_timeout = '500ms'")
                cursor.execute(f"LOCK TABLE {', '.join(names)}")
                cursor.execute("SET LOCAL lock_timeout TO DEFAULT")
            return
        except OperationalError:
            if time.monotonic() > ends or not connection.is_usable():
                raise
            time.sleep(0.1)


def _load(
    path: Path, header: Header, models: tables.Models, progress: Callable[[int, int], None]
) -> None:
    done, table = 0, ""
    try:
        for rows in archive.batches(path):
            table = rows.table
            done += tables.insert(models[table], rows)
            progress(done, header.rows)
        table = "a reference between tables"
        connection.check_constraints()
    except (KeyError, ValueError, ValidationError):
        raise archive.damaged(path) from None
    except (DataError, IntegrityError) as error:
        cause = str(error).partition("\n")[0]
        raise Problem(
            f"The database refused {table} ({cause}), so nothing was changed: "
            "repair that row where the backup was made, and make another."
        ) from None
    tables.reset_sequences(models)
