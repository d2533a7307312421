"""What every kind of file is read into, and how large a file may be."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from sellerhub.errors import Problem
from sellerhub.text import clean

LARGEST_FILE = 20 * 2**20
MOST_ROWS = 100_000
MOST_COLUMNS = 260
HEADER_WITHIN = 50  # rows from the top
SAMPLE_ROWS = 200  # whose values show what a column holds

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
    """A sheet's rows are tidied only when asked for, so that one past a limit costs little."""

    name: str
    records: Callable[[], Iterable[Sequence[object]]]  # gives the raw rows, from the top
    separator: str = ""  # if it is delimited text
    notes: Sequence[str] = ()
    encoding: str = ""  # if it is text
    header_within: int = HEADER_WITHIN

    @cached_property
    def top(self) -> list[Row]:
        """Enough rows to find the header in, and to check it against the values below it."""
        narrow = (record[:MOST_COLUMNS] for record in self.records())
        return list(itertools.islice(_rows_of(narrow), self.header_within + SAMPLE_ROWS))

    @cached_property
    def rows(self) -> list[Row]:
        """Every row but the empty ones."""
        return list(_rows_of(self.records()))

    def require_within_limits(self, name: str, header: Row, most_rows: int) -> None:
        rows = 0
        for record in filter(None, itertools.islice(self.records(), header.number, None)):
            rows += _has_content(record)
            if rows > most_rows:
                raise too_many_rows(name, most_rows)
            if len(record) > MOST_COLUMNS and _has_content(record[MOST_COLUMNS:]):
                raise Problem(
                    f"{name} has more than {MOST_COLUMNS} columns, which is the limit: "
                    "leave out the columns that are not needed."
                )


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


def most_rows_with_headings(most_rows: int) -> int:
    """How many rows a sheet may have in all, for refusing it before its header is known."""
    return min(most_rows + HEADER_WITHIN, MOST_ROWS + 1)


def too_many_rows(name: str, most_rows: int) -> Problem:
    # A second stock file would replace the first, so only a small limit suggests splitting.
    remedy = "leave out the rows that are not needed"
    remedy = remedy if most_rows >= MOST_ROWS else "split it into smaller files"
    return Problem(f"{name} has more than {most_rows:,} rows, which is the limit: {remedy}.")


def _has_content(record: Sequence[object]) -> bool:
    """False for a row that is empty or only draws a line."""
    if record and str(record[0])[:1].isalnum():  # the usual row, which needs no tidying to tell
        return True
    if record.count("") == len(record):
        return False
    return any(cell != "" and not _RULE.fullmatch(str(cell)) for cell in map(tidy, record))


def _rows_of(records: Iterable[Sequence[object]]) -> Iterator[Row]:
    for number, record in enumerate(records, 1):
        if record and _has_content(record):
            yield Row(number, [tidy(value) for value in record])
