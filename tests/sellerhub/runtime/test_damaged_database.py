"""Restoring over a SQLite file that cannot be read, with real processes."""

import re
from pathlib import Path

from tests.support import databases


def test_a_damaged_sqlite_file_is_set_aside_only_when_asked(empty_installation):
    empty_installation.environment["DATABASE_URL"] = ""
    file, database = (
        empty_installation.folder / "backup",
        empty_installation.data / "sellerhub.sqlite3",
    )
    databases.create("", empty_installation.data, migrated=True)
    empty_installation.ok("backup", file)
    database.write_text(rubbish := "not a database, but long enough " * 99)
    assert "--overwrite" in empty_installation.refusal("restore", file)
    kept = re.search(r"kept in (\S+)\.\n", empty_installation.ok("restore", file, "--overwrite"))[1]
    assert database.stat().st_mode & 0o077 == 0
    assert (Path(kept).read_text(), empty_installation.export("orders")) == (rubbish, [])
