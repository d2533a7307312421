"""Cells of an xlsx that read as empty and are not: errors, and formulas never calculated."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from sellerhub.errors import Problem
from sellerhub.sheets.reading import Table
from sellerhub.sheets.workbooks import ZIP

_FORMULA_OR_ERROR = re.compile(rb'<(?:\w+:)?f[ >/]| t="e"')


def require_values(
    table: Table, data: bytes, *, keys: Sequence[str], allow_errors: bool = False
) -> None:
    """Raise a Problem for the first such cell in a column of `table`, which `data` holds.

    A row with nothing in any of the `keys` columns, such as a total, is passed over. With
    `allow_errors`, an error such as a failed look-up's #N/A counts as an empty cell.
    """
    if not _has_formula_or_error(data):
        return
    for stored_row, written_row in zip(
        _rows(table, data, results=True), _rows(table, data, results=False), strict=True
    ):
        if all(written_row[table.columns[role]].value is None for role in keys):
            continue
        for role, index in table.columns.items():
            stored, written = stored_row[index], written_row[index]
            if stored.data_type == "e" and not allow_errors:
                shown, words = stored.value, "is an error. Correct it"
            # A formula whose result is empty text has the type "str".
            elif written.data_type == "f" and stored.value is None and stored.data_type != "str":
                shown = getattr(written.value, "text", written.value)  # an array formula has `text`
                words = (
                    "is a formula with no result stored. Open the file in a spreadsheet program "
                    "and save it, or write the value"
                )
            else:
                continue
            where = f"{table.name}, row {written.row}"
            raise Problem(f"{where}: “{str(shown)[:80]}” in {table.label(role)} {words}.")


def _has_formula_or_error(data: bytes) -> bool:
    if not data.startswith(ZIP):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(
            _FORMULA_OR_ERROR.search(archive.read(member))
            for member in archive.namelist()
            if member.startswith("xl/worksheets/") and member.endswith(".xml")
        )


def _rows(table: Table, data: bytes, *, results: bool) -> Iterator[Any]:
    """The cells below the header, with either the formulas or their results. Calamine has none."""
    from openpyxl import load_workbook  # slow to load, and seldom needed

    try:
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=results)
        yield from book[table.sheet.name].iter_rows(
            min_row=table.header.number + 1,
            max_row=table.sheet.rows[-1].number,
            max_col=max(table.columns.values()) + 1,
        )
    except Exception:  # openpyxl has no one error for a file that it cannot read
        raise Problem(
            f"The formulas in {table.name} cannot be read: save it again as xlsx or CSV."
        ) from None
