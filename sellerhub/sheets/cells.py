"""What every kind of file is read into, and how large a file may be."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from sellerhub.errors import Problem
from sellerhub.text import clean

LARGEST_FILE = 20 * 2**20
MOST_ROWS = 100_000
MOST_COLUMNS = 260

Cell = str | Decimal | date  # an empty one is ""

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\u200b\u200e\u200f\ufeff]")
# The two ways in which exports stop a spreadsheet from taking text for a number or a formula.
_GUARDED = re.compile(r"""="(.*)"|'([-+=@].*|[0-9]+)""", re.DOTALL)
_RULE = re.compile(r"[-=_+|: ]{3,}|```\w*")


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet shows it
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[Row]  # without the empty ones
    separator: str = ""  # if it is delimited text
    is_encoding_assumed: bool = False  # as Windows-1252, because nothing in the file tells


def tidy(value: object) -> Cell:
    if isinstance(value, str):
        if not (value.isascii() and value.isprintable()):
            visible = _INVISIBLE.sub("", value).replace("\xa0", " ")
            value = unicodedata.normalize("NFC", clean(visible))
        value = value.strip()
        guarded = _GUARDED.fullmatch(value) if value.startswith(("=", "'")) else None
        return (guarded[1] or guarded[2] or "").strip() if guarded else value
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        number = Decimal(f"{value:.15g}")  # the digits that a spreadsheet keeps
        return number if number.is_finite() else ""
    return str(value)


def as_text(cell: Cell) -> str:
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def too_many_rows(name: str) -> Problem:
    return Problem(
        f"{name} has more than {MOST_ROWS:,} rows, which is the limit: "
        "leave out the rows that are not needed."
    )


def rows_of(records: Iterable[Sequence[object]], name: str) -> list[Row]:
    """Number the records, and drop those that are empty or only draw a line."""
    rows = []
    for number, record in enumerate(records, 1):
        cells = [tidy(value) for value in record] if any(one != "" for one in record) else []
        if any(cell != "" and not _RULE.fullmatch(str(cell)) for cell in cells):
            rows.append(Row(number, cells))
            if len(rows) > MOST_ROWS:
                raise too_many_rows(name)
    return rows
