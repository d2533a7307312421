"""Telling a remittance's rows from its totals, which share a sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from sellerhub.sheets import headings, mapping
from sellerhub.sheets.cells import Cell, Row
from sellerhub.sheets.files import read_sheets
from sellerhub.sheets.reading import Table
from vendor_invoices.remittances.columns import TOTALS

_ROLES = list(TOTALS.roles)
_LABELS = {key: name for name, role in TOTALS.roles.items() for key in role.known}
_TITLES = {"payments", "invoices", "total", "totals", "grandtotal", "subtotal", "sum"}


@dataclass
class Parts:
    totals: list[Row] = field(default_factory=list)  # their cells are in the order of `_ROLES`
    # Each row, with the total that stands above it if it is in an emailed advice.
    rows: list[tuple[Row, Row | None]] = field(default_factory=list)


def split(table: Table, data: bytes) -> tuple[Table, list[tuple[Row, Row | None]]]:
    """The table of totals, and the rows of the payments. Totals may have a sheet of their own."""
    parts = _walk(table.sheet.rows, table)
    if not parts.totals and len(table.sheets) > 1:
        for sheet in read_sheets(data, name=table.name, most_rows=table.kind.most_rows):
            parts.totals += _walk(sheet.rows, table).totals
    totals = replace(
        table,
        kind=TOTALS,
        labels=list(TOTALS.labels.values()),
        columns={role: index for index, role in enumerate(_ROLES)},
        rows=parts.totals,
    )
    return totals, parts.rows


def _walk(rows: Sequence[Row], table: Table) -> Parts:
    parts, matcher = Parts(), mapping.Matcher(TOTALS, {})
    places: dict[str, list[int]] = {}  # the columns of the table of totals, while inside it
    labelled: list[Cell] = []
    advice, is_in_rows = None, False
    for row in rows:
        filled = _filled(row)
        first = "".join(headings.keys(filled[0])[:1]) if filled else ""
        if _is_header(row, table):
            places, is_in_rows = {}, True
        elif sum(key in _LABELS for key in _keys(filled)) > 1 and matcher.is_header(row):
            places, is_in_rows = matcher.map(row, []).places, False
        elif len(filled) == 2 and (role := _LABELS.get(first)):
            if is_in_rows or not advice:
                labelled = [""] * len(_ROLES)
                advice, is_in_rows = Row(row.number, labelled), False
                parts.totals.append(advice)
            labelled[_ROLES.index(role)] = filled[1]
        elif first in _TITLES or len(filled) < 2:
            continue
        elif places:
            parts.totals.append(Row(row.number, [_cell(row, places.get(one)) for one in _ROLES]))
        elif is_in_rows and not str(filled[0]).endswith(":"):
            parts.rows.append((row, advice))
    return parts


def _filled(row: Row) -> list[Cell]:
    """Its cells that hold something. A label and its value in one cell count as two."""
    filled = [cell for cell in row.cells if cell != ""]
    if len(filled) == 1 and isinstance(filled[0], str):
        label, _, value = (part.strip() for part in filled[0].partition(":"))
        if value and not _LABELS.keys().isdisjoint(headings.keys(label)[:1]):
            return [label, value]
    return filled


def _is_header(row: Row, table: Table) -> bool:
    is_found = row.number == table.header.number and row in table.sheet.top
    return is_found or all(
        table.cell(row, role) == table.cell(table.header, role) for role in table.kind.required
    )


def _keys(cells: Sequence[Cell]) -> Iterator[str]:
    texts = (cell for cell in cells if isinstance(cell, str) and cell[0].isalpha())
    return (key for cell in texts for key in headings.keys(cell)[1:])


def _cell(row: Row, places: list[int] | None) -> Cell:
    return row.cells[places[0]] if places and places[0] < len(row.cells) else ""
