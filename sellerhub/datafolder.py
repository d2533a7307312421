"""Finds the data folder, and reads or creates the key files and lock files in it."""

import os
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import platformdirs

from sellerhub.errors import Problem

LONGEST_WAIT_SECONDS = 24 * 3600


def locate() -> Path:
    named = os.environ.get("SELLERHUB_DATA")
    folder = Path(named).expanduser() if named else platformdirs.user_data_path("sellerhub", False)
    return folder.absolute()


def read_or_create_key(path: Path, make: Callable[[], str]) -> str:
    """Return the key in the file, creating it with `make` if there is none.

    Processes that start together get the same key, because only the first can link its file into
    place.
    """
    try:
        if not path.exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
                draft.write(make())
                draft.flush()
                os.fsync(draft.fileno())
                try:
                    os.link(draft.name, path)
                except FileExistsError:
                    return path.read_text().strip()
        return path.read_text().strip()
    except OSError as error:
        raise Problem(
            f"Cannot use the data folder {path.parent} ({error.strerror}): "
            "set SELLERHUB_DATA to a folder that you can write to."
        ) from None


@contextmanager
def locked(path: Path, wait_seconds: float = LONGEST_WAIT_SECONDS) -> Iterator[None]:
    """Wait for this lock file, and hold it. The system frees it if the process dies."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch()
    # An empty SQLite file is a file lock that works on every system, and between threads.
    with closing(sqlite3.connect(path, timeout=wait_seconds)) as file:
        file.execute("BEGIN EXCLUSIVE")
        yield
