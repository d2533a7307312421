"""Detects a database or a backup that comes from a later version of SellerHub."""

from collections.abc import Iterable

from django.db.migrations.loader import MigrationLoader

from sellerhub import __version__
from sellerhub.errors import Problem

Migration = tuple[str, str]  # its app, and its name


class LaterDatabase(Problem):
    def __str__(self) -> str:
        return (
            f"The database belongs to a later SellerHub than this one ({__version__}): upgrade "
            "this one, or restore a backup from before that upgrade into an empty database."
        )


def unknown(loader: MigrationLoader, migrations: Iterable[Migration]) -> set[Migration]:
    """Return those of the migrations that this version does not have."""
    squashed = {one for squash in loader.replacements.values() for one in squash.replaces}
    return set(migrations) - loader.disk_migrations.keys() - squashed


def require_known(loader: MigrationLoader) -> None:
    if unknown(loader, loader.applied_migrations):
        raise LaterDatabase
