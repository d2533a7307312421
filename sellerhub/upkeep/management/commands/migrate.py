import logging
from typing import Any

from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from sellerhub.imports import hiding
from sellerhub.runtime import schema
from sellerhub.upkeep import upgrading
from sellerhub.upkeep.backups import saving

logger = logging.getLogger(__name__)


class Command(migrate.Command):
    help = "Create the database or bring it up to this version, backing SQLite up first."

    def handle(self, *args: Any, **options: Any) -> None:
        with upgrading.lock():
            executor = MigrationExecutor(connection)
            loader = executor.loader
            if not options["prune"]:
                schema.require_known(loader)
            is_behind = executor.migration_plan(loader.graph.leaf_nodes())
            only_looks = options["plan"] or options["check_unapplied"]
            may_change = (is_behind or options["migration_name"]) and not only_looks
            if may_change and loader.applied_migrations and connection.vendor == "sqlite":
                path = saving.safety_copy("upgrade")
                logger.warning("The database is about to change, and was backed up to %s", path)
            super().handle(*args, **options)
            if may_change and not options["app_label"]:
                hiding.tidy_up()  # a rebuilt SQLite table may reuse ids that are noted as hidden
