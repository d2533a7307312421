"""Throw-away databases, on SQLite or on a PostgreSQL server.

Migrating takes seconds and copying takes milliseconds, so a migrated database is a copy of a
template. The template is kept between runs, and built again when what shapes it has changed.
"""

import fcntl
import functools
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).parents[2]
SQLITE_FILE = "sellerhub.sqlite3"
_SQLITE_TEMPLATES = ROOT / ".pytest_cache" / "databases"
_TEMPLATE_PREFIX = "sellerhub_template_"
_TEMPLATE_LOCK = 0x54454D50  # any number that nothing else on the server locks
_SHAPED_BY = (
    "requirements.txt",
    "*/migrations/*.py",
    "sellerhub/*/migrations/*.py",
    "sellerhub/db.py",
    "sellerhub/indexes.py",
    "sellerhub/jobs/dispatch.py",  # adds django-q2's schedule after each migrate
    "sellerhub/settings.py",
)


def create(server: str, data_folder: Path, *, migrated: bool) -> str:
    """Creates a database on `server`, and returns its DATABASE_URL.

    If `server` is "", so is the URL, which selects the SQLite file in `data_folder`.
    """
    if not server:
        if migrated:
            data_folder.mkdir(mode=0o700, exist_ok=True)
            with _sqlite_template() as file:
                shutil.copy(file, data_folder / SQLITE_FILE)
        return ""
    name = f"scratch_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        template = _postgresql_template(connection, server) if migrated else "DEFAULT"
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}".encode())
    return _url(server, name)


def drop(server: str, url: str) -> None:
    """Drops a PostgreSQL database that `create` made. A SQLite file goes with its folder."""
    if server:
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name_in(url)} WITH (FORCE)".encode())


def name_in(url: str) -> str:
    return urlsplit(url).path.lstrip("/")


def _url(server: str, name: str) -> str:
    return urlsplit(server)._replace(path=f"/{name}").geturl()


@functools.cache
def _template_name() -> str:
    """A hash of the files that decide what a migrated database holds."""
    files = sorted(file for pattern in _SHAPED_BY for file in ROOT.glob(pattern))
    content = b"".join(file.read_bytes() for file in files)
    return _TEMPLATE_PREFIX + hashlib.sha256(content).hexdigest()[:16]


@contextmanager
def _sqlite_template() -> Iterator[Path]:
    """Yields the template's file, under a lock that keeps other processes from replacing it."""
    template = _SQLITE_TEMPLATES / _template_name()
    _SQLITE_TEMPLATES.mkdir(parents=True, exist_ok=True)
    with (_SQLITE_TEMPLATES / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not template.exists():
            for outdated in _SQLITE_TEMPLATES.glob(f"{_TEMPLATE_PREFIX}*"):
                outdated.unlink()
            with tempfile.TemporaryDirectory(dir=_SQLITE_TEMPLATES) as folder:
                _migrate(folder, url="")
                Path(folder, SQLITE_FILE).rename(template)
        yield template


def _postgresql_template(connection: psycopg.Connection, server: str) -> str:
    """Returns the template's name. Nobody else replaces it until `connection` is closed."""
    template, draft = _template_name(), f"{_TEMPLATE_PREFIX}draft"
    connection.execute("SELECT pg_advisory_lock(%s)", [_TEMPLATE_LOCK])
    query = "SELECT datname FROM pg_database WHERE starts_with(datname, %s)"
    present = [name for (name,) in connection.execute(query, [_TEMPLATE_PREFIX])]
    if template not in present:
        for outdated in present:
            connection.execute(f"DROP DATABASE {outdated} WITH (FORCE)".encode())
        connection.execute(f"CREATE DATABASE {draft}".encode())
        with tempfile.TemporaryDirectory() as folder:
            _migrate(folder, url=_url(server, draft))
        connection.execute(f"ALTER DATABASE {draft} RENAME TO {template}".encode())
    return template


def _migrate(data_folder: str, *, url: str) -> None:
    subprocess.run(
        [sys.executable, ROOT / "manage.py", "migrate", "--verbosity=0", "--skip-checks"],
        env=os.environ | {"SELLERHUB_DATA": data_folder, "DATABASE_URL": url},
        check=True,
    )
