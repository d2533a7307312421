"""Rows out as CSV, JSON or xlsx. Text stays text: no cell becomes a formula."""

import csv
import io
import itertools
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import IO, Any

from sellerhub.sheets import headings

Value = str | int | bool | Decimal | datetime | date | None
Rows = Iterable[Sequence[Value]]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LONGEST_CELL = 32_767
ROWS_A_SHEET = 2**20 - 1  # below the headings; Excel opens no more
_MEASURED_ROWS, _WIDEST = 100, 48  # a date in too narrow a column shows as ####


def plain(value: Value) -> str | int | bool | None:
    """The value as JSON holds it."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:f}" if isinstance(value, Decimal) else value


def _csv_cell(value: Value) -> object:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return str(value).lower() if isinstance(value, bool) else plain(value)


def write_csv(out: IO[bytes], keys: Sequence[str], rows: Rows) -> None:
    text = io.TextIOWrapper(out, encoding="utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(keys)
    writer.writerows([_csv_cell(value) for value in row] for row in rows)
    text.detach()


def write_json(out: IO[bytes], keys: Sequence[str], rows: Rows) -> None:
    out.write(b"[")
    for number, row in enumerate(rows):
        record = json.dumps(dict(zip(keys, map(plain, row), strict=True)), ensure_ascii=False)
        out.write(f"{',' if number else ''}\n{record}".encode())
    out.write(b"\n]\n")


def write_xlsx(out: IO[bytes], keys: Sequence[str], rows: Rows, title: str = "Export") -> None:
    # Imported here because it is slow to load, and every process loads this module.
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font

    book = Workbook(write_only=True)
    rest = iter(rows)
    first = list(itertools.islice(rest, _MEASURED_ROWS))

    def new_sheet() -> Any:
        sheet = book.create_sheet(title)  # openpyxl numbers the later ones
        sheet.freeze_panes = "A2"
        for index, column in enumerate(zip(keys, *first, strict=False)):
            longest = max(len(str(value or "")) for value in column)
            sheet.column_dimensions[headings.letter(index)].width = min(longest + 3, _WIDEST)
        header = [WriteOnlyCell(sheet, key) for key in keys]
        for heading in header:
            heading.font = Font(bold=True)
        sheet.append(header)
        return sheet

    def cell(value: Value) -> object:
        if isinstance(value, datetime):
            value = plain(value)  # a workbook's own dates have no zone
        if not isinstance(value, str):
            return value
        legal = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value).translate({0xFFFE: "", 0xFFFF: ""})
        text = WriteOnlyCell(sheet, legal[:_LONGEST_CELL])
        text.data_type = "s"
        return text

    sheet = new_sheet()
    for number, row in enumerate(itertools.chain(first, rest)):
        if number and not number % ROWS_A_SHEET:
            sheet = new_sheet()
        sheet.append([cell(value) for value in row])
    book.save(out)


@dataclass(frozen=True)
class Format:
    write: Callable[[IO[bytes], Sequence[str], Rows], None]
    content_type: str


FORMATS = {
    "csv": Format(write_csv, "text/csv; charset=utf-8"),
    "json": Format(write_json, "application/json"),
    "xlsx": Format(write_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
