"""Writes a backup from a consistent snapshot, while other processes go on writing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from sellerhub import __version__
from sellerhub.errors import Problem
from sellerhub.runtime import schema
from sellerhub.upkeep import atomic_files
from sellerhub.upkeep.backups import archive, tables

SAFETY_COPIES_KEPT = 3  # for each occasion: upgrade and restore


@contextmanager
def _snapshot() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    # Django's own transactions begin by taking the write lock.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
    try:
        yield
    finally:
        connection.connection.rollback()


def save(path: Path) -> int:
    """Write a backup to `path`, and return how many rows it holds."""
    _require_usable_path(path)
    with _snapshot():
        made_at, loader = timezone.now(), MigrationLoader(connection)
        schema.require_known(loader)
        if not (applied := sorted(loader.applied_migrations)):
            raise Problem("The database is empty: check DATABASE_URL, or run migrate first.")
        header = archive.Header(__version__, made_at, applied)
        try:
            with atomic_files.replacing(path.resolve()) as file:
                return archive.write(file, header, tables.read(tables.models_at(loader, applied)))
        except OSError as error:
            raise Problem(
                f"Cannot write the backup {path} ({error.strerror or error}): "
                "check space and rights."
            ) from None


def _require_usable_path(path: Path) -> None:
    if path.is_dir():
        raise Problem(f"{path} is a folder: name a file in it.")
    if not path.parent.is_dir():
        raise Problem(f"There is no folder {path.parent}: create it, or name another.")
    is_free = not path.exists() or (path.is_file() and not path.stat().st_size)
    if not is_free and not (path.is_file() and archive.is_backup(path)):
        raise Problem(f"{path} is not a backup, so it was not replaced: name another file.")


def safety_path(occasion: str, suffix: str) -> Path:
    folder = Path(settings.DATA_DIR, "backups")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder / f"before-{occasion}-{timezone.now():%Y%m%d-%H%M%S-%f}{suffix}"


def safety_copy(occasion: str, *, spare: Path | None = None) -> Path:
    """Write a backup in the data folder, and delete the occasion's oldest ones except `spare`."""
    path = safety_path(occasion, ".backup")
    save(path)
    others = sorted(set(path.parent.glob(f"before-{occasion}-*.backup")) - {path}, reverse=True)
    for old in others[SAFETY_COPIES_KEPT - 1 :]:
        if not spare or not old.samefile(spare):
            old.unlink()
    return path
