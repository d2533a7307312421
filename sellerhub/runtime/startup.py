"""What happens before any command runs: Django is set up, and the database is checked.

A check that fails raises a Problem, so the user reads one sentence rather than a traceback.
"""

import gc
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import django
from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from sellerhub.errors import Problem
from sellerhub.runtime import schema

CREATE_THE_DATABASE = {"migrate", "serve", "demo", "restore"}
TAKE_ANY_VERSION = {"backup", "dbshell", "showmigrations", "sqlmigrate"}
NEED_NO_DATABASE = {"check", "collectstatic", "diffsettings", "findstatic", "makemigrations"}


def set_up_django() -> None:
    # By default the garbage collector walks through all of Django's objects again and again, both
    # while they are imported and later, during a large batch or page.
    gc.set_threshold(50_000)
    django.setup()
    gc.freeze()


def require_database(command: str) -> None:
    """Raises a Problem unless the database is in a state in which this command can run."""
    file = Path(connection.settings_dict["NAME"])
    # Connecting to SQLite would create an empty file, which everyone may read.
    is_missing = connection.vendor == "sqlite" and not file.exists()
    if command in CREATE_THE_DATABASE:
        if is_missing:
            file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            file.touch(mode=0o600)
        return
    if command in NEED_NO_DATABASE:
        if is_missing:
            connection.settings_dict["NAME"] = ":memory:"
        return
    if is_missing:
        raise Problem(
            f"There is no database in {settings.DATA_DIR}: run migrate first, "
            "or set SELLERHUB_DATA to the folder that has it."
        )
    if command not in TAKE_ANY_VERSION:
        executor = MigrationExecutor(connection)
        schema.require_known(executor.loader)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise Problem("The database is not set up for this version: run migrate first.")


def database_trouble(error: Exception) -> str:
    """One sentence that gives the cause of a database error, and says what to check."""
    cause = " ".join(str(error).split("\n")[0].split())
    where = "the data folder" if connection.vendor == "sqlite" else "DATABASE_URL and the server"
    return f"The database cannot be used ({cause}): check {where}, and run this again."


def run_pytest(arguments: list[str]) -> int:
    """Runs the tests, and returns the exit code. Django's own runner would find none, and pass."""
    checkout = Path(__file__).resolve().parents[2]
    if not (checkout / "tests").is_dir() or not importlib.util.find_spec("pytest_socket"):
        sys.exit("The tests need a checkout and requirements-dev.txt: run ./run test in one.")
    # The tests start hundreds of processes. Without cached bytecode, each compiles SellerHub anew.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-m", "pytest", *arguments]
    return subprocess.call(command, cwd=checkout, env=environment)
