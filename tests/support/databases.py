"""A throw-away PostgreSQL database, for a benchmark's installation or a test's."""

import uuid
from urllib.parse import urlsplit

import psycopg


def create(server: str) -> str:
    """Returns its DATABASE_URL. Without a server that is "", which selects SQLite."""
    if not server:
        return ""
    name = f"scratch_{uuid.uuid4().hex}"
    _execute(server, f"CREATE DATABASE {name}")
    return urlsplit(server)._replace(path=f"/{name}").geturl()


def drop(server: str, url: str) -> None:
    if server:
        _execute(server, f"DROP DATABASE {urlsplit(url).path.lstrip('/')} WITH (FORCE)")


def _execute(server: str, statement: str) -> None:
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(statement.encode())
