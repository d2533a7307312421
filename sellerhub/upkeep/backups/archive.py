"""The backup file: gzip, holding one JSON value a line.

First comes the header. Each table follows as an object that names it and its columns, then one
array for each row. The last line counts the rows.
"""

import base64
import gzip
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO
from uuid import UUID

from django.utils.duration import duration_iso_string

from sellerhub.errors import Problem
from sellerhub.runtime.schema import Migration

FORMAT = 1
MARK = b'{"sellerhub_backup":'
BATCH_ROWS, BATCH_BYTES = 1000, 8 * 2**20


@dataclass(frozen=True)
class Header:
    version: str
    made_at: datetime
    migrations: Sequence[Migration]
    rows: int = 0  # known once the whole file has been written or read


@dataclass(frozen=True)
class Rows:
    table: str  # the model's label
    columns: Sequence[str]
    values: Iterable[Sequence[Any]]


class LaterBackup(Problem):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} was made by a later SellerHub: upgrade this one, then restore.")


def _as_text(value: object) -> str:
    """Serialise a value that JSON lacks, without loss, in a form that `Field.to_python` reads."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, Decimal | UUID):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def write(file: BinaryIO, header: Header, tables: Iterable[Rows]) -> int:
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    total = 0
    with gzip.open(file, "wt", compresslevel=3, encoding="ascii", newline="\n") as lines:
        facts = {name: getattr(header, name) for name in ("version", "made_at", "migrations")}
        lines.write(f"{encode({'sellerhub_backup': FORMAT, **facts})}\n")
        for rows in tables:
            lines.write(f"{encode({'table': rows.table, 'columns': rows.columns})}\n")
            for row in rows.values:
                lines.write(f"{encode(row)}\n")
                total += 1
        lines.write(f"{encode({'rows': total})}\n")
    return total


def is_backup(path: Path) -> bool:
    try:
        with gzip.open(path) as lines:
            return lines.read(len(MARK)) == MARK
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False


def verify(path: Path) -> Header:
    """Read the whole file, including gzip's checksum at its end, and return its header."""
    if not path.is_file():
        raise Problem(f"There is no file {path}: name one that backup wrote.")
    if not is_backup(path):
        raise Problem(f"{path} is not a SellerHub backup: name a file as backup wrote it.")
    try:
        with gzip.open(path) as lines:
            first = json.loads(last := lines.readline())
            if first["sellerhub_backup"] > FORMAT:
                raise LaterBackup(path)
            rows = 0
            for last in lines:
                rows += last.startswith(b"[")
        if json.loads(last) == {"rows": rows}:
            migrations = [(app, name) for app, name in first["migrations"]]
            made_at = datetime.fromisoformat(first["made_at"])
            return Header(first["version"], made_at, migrations, rows)
    except (gzip.BadGzipFile, EOFError, zlib.error, ValueError, KeyError, TypeError):
        pass
    raise damaged(path)


def damaged(path: Path) -> Problem:
    return Problem(f"{path} is damaged or cut short, so nothing was changed: use another copy.")


def batches(path: Path) -> Iterator[Rows]:
    """The rows of a verified file, few enough at a time to fit in memory."""
    heading: dict[str, Any] = {}
    values: list[list[Any]] = []
    size = 0
    with gzip.open(path) as lines:
        for line in lines:
            is_row = line.startswith(b"[")
            if values and (not is_row or len(values) >= BATCH_ROWS or size > BATCH_BYTES):
                yield Rows(heading["table"], heading["columns"], values)
                values, size = [], 0
            if is_row:
                values.append(json.loads(line))
                size += len(line)
            else:
                heading = json.loads(line)
