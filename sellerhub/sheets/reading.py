"""A table from a file as people save it: CSV or text, xlsx, xls or ods.

    table = read_table(data, name="parcels.csv", columns={"order": ["Order id", "Order"]},
                       required=["order"])
    for row in table.rows:
        table.identifier(row, "order")

`columns` gives each role its possible headings, best first. Letter case, accents, spacing and
usual short forms do not matter. What cannot be read raises a Problem that names the remedy.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from sellerhub.errors import Problem
from sellerhub.sheets import cells, headings
from sellerhub.sheets.cells import Cell, Row, Sheet
from sellerhub.sheets.files import read_sheets

Columns = Mapping[str, Sequence[str]]
_Ranks = dict[str, dict[str, int]]  # by role, each heading's key and its place

HEADER_WITHIN = 50
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_EXACT_BELOW = 10**15


class Unclear(Problem):
    """A person has to choose the sheet or a column, from these."""

    def __init__(self, text: str, *, sheets: Sequence[str], labels: Sequence[str]) -> None:
        super().__init__(text)
        self.sheets, self.labels = sheets, labels


@dataclass(frozen=True)
class Table:
    name: str  # the file's
    sheet: Sheet
    sheets: list[str]
    header: Row
    labels: list[str]  # each column's heading, made unique
    columns: dict[str, int]  # the roles that were found
    rows: list[Row]

    def cell(self, row: Row, role: str) -> Cell:
        index = self.columns.get(role)
        return row.cells[index] if index is not None and index < len(row.cells) else ""

    def text(self, row: Row, role: str) -> str:
        return cells.as_text(self.cell(row, role))

    def label(self, role: str) -> str:
        return self.labels[self.columns[role]] if role in self.columns else ""

    def is_mangled(self, row: Row, role: str) -> bool:
        """Whether a spreadsheet has rounded an identifier, or made a date of it."""
        cell = self.cell(row, role)
        if isinstance(cell, str):
            return bool(_ROUNDED.fullmatch(cell))
        return not isinstance(cell, Decimal) or abs(cell) >= _EXACT_BELOW

    def identifier(self, row: Row, role: str) -> str:
        if self.is_mangled(row, role):
            raise self.problem(
                row,
                role,
                "is what a spreadsheet made of the real value. Export the file again, and either "
                "do not open it or format that column as text",
            )
        return self.text(row, role)

    def problem(self, row: Row, role: str, words: str) -> Problem:
        value = self.text(row, role)[:80]
        return Problem(f"{self.name}, row {row.number}: “{value}” in {self.label(role)} {words}.")


def read_table(data: bytes, *, name: str, columns: Columns, required: Sequence[str]) -> Table:
    known = {headings.key(one) for names in columns.values() for one in names}
    sheets = read_sheets(data, name=name, known=known)
    return find_table(sheets, name=name, columns=columns, required=required)


def find_table(
    sheets: Sequence[Sheet],
    *,
    name: str,
    columns: Columns,
    required: Sequence[str],
    chosen: Mapping[str, str] | None = None,
    sheet: str = "",
) -> Table:
    """`chosen` settles a role by a column's label, or by "" as absent."""
    chosen = chosen or {}
    wanted = {**columns, **{role: [label] if label else [] for role, label in chosen.items()}}
    ranks = {
        role: {headings.key(one): rank for rank, one in reversed(list(enumerate(names)))}
        for role, names in wanted.items()
    }
    titles = [one.name for one in sheets]
    among = [one for one in sheets if one.name == sheet] if sheet and any(titles) else sheets
    if not among:
        text = f"{name} has no sheet “{sheet}”: choose one of {', '.join(titles)}."
        raise Unclear(text, sheets=titles, labels=[])
    found = [(one, header) for one in among if (header := _header(one, ranks, required))]
    if not found:
        raise _no_header(name, among, titles, wanted, ranks, required)
    filled = [(one, header) for one, header in found if one.rows[-1].number > header.number]
    if not filled:
        raise Problem(f"{name} has headings and no rows below them: export it again.")
    best, header = filled[0]
    labels = _labels(header)
    if len(filled) > 1:
        rivals = " and ".join(f"“{one.name}”" for one, _ in filled)
        text = f"{name} has such a table on the sheets {rivals}: choose one, or delete the others."
        raise Unclear(text, sheets=titles, labels=labels)
    places = _places(header, ranks, first=[*chosen, *required])
    for role in required:
        if len(places[role]) > 1:
            rivals = " and ".join(f"“{labels[index]}”" for index in places[role])
            text = (
                f"{name}, row {header.number}: {rivals} could each be the {wanted[role][0]} "
                "column. Choose one, or delete the others."
            )
            raise Unclear(text, sheets=titles, labels=labels)
    # A printed report repeats its headings on every page.
    rows = [row for row in best.rows if row.number > header.number and row.cells != header.cells]
    if best.separator:
        _require_even(name, header, rows, best.separator)
    roles = {role: indexes[0] for role, indexes in places.items()}
    return Table(name, best, titles, header, labels, roles, rows)


def _labels(header: Row) -> list[str]:
    texts = [" ".join(cells.as_text(cell).split())[:100] for cell in header.cells]
    seen = Counter(texts)
    return [
        text if text and seen[text] == 1 else f"{text} (column {headings.letter(index)})".strip()
        for index, text in enumerate(texts)
    ]


def _places(header: Row, ranks: _Ranks, first: Sequence[str] = ()) -> dict[str, list[int]]:
    """Each role's best columns. No column serves two roles."""
    keys = [
        (*headings.keys(label)[:1], *headings.keys(cell))
        for cell, label in zip(header.cells, _labels(header), strict=True)
    ]
    places: dict[str, list[int]] = {}
    taken: set[int] = set()
    for role in dict.fromkeys([*first, *ranks]):
        fits = [
            # Of "Available (Reno)" and "Available (total)", the second is known in full.
            ((ranks[role][key], looseness, spellings[0] not in ranks[role]), index)
            for index, spellings in enumerate(keys)
            for looseness, key in enumerate(spellings)
            if key and key in ranks[role] and index not in taken
        ]
        if fits:
            places[role] = [index for fit, index in fits if fit == min(fits)[0]]
            taken.update(places[role])
    return places


def _header(sheet: Sheet, ranks: _Ranks, required: Sequence[str]) -> Row | None:
    """The row near the top with the most known headings, among them the required ones."""

    def known(cell: Cell) -> set[str]:
        fits = (key for key in headings.keys(cell) if any(key in one for one in ranks.values()))
        return {next(fits, "")} - {""}

    best, most = None, 0
    above: Sequence[Cell] = []
    for row in sheet.rows[:HEADER_WITHIN]:
        own = row.cells[: cells.MOST_COLUMNS]
        # In a header of two rows, some headings stand in the upper one alone.
        upper = [cell if known(cell) else "" for cell in above] + [""] * len(own)
        joined = [cell if cell != "" else high for cell, high in zip(own, upper, strict=False)]
        above, header = own, Row(row.number, joined)
        score = len(set().union(*map(known, joined)))
        if score > most and _places(header, ranks, required).keys() >= set(required):
            best, most = header, score
    return best


def _no_header(
    name: str,
    sheets: Sequence[Sheet],
    titles: Sequence[str],
    wanted: Columns,
    ranks: _Ranks,
    required: Sequence[str],
) -> Unclear:
    def likeness(row: Row) -> tuple[int, int]:
        words = sum(isinstance(cell, str) and cell[:1].isalpha() for cell in row.cells)
        return len(_places(row, ranks).keys() & set(required)), words

    tops = (row for sheet in sheets for row in sheet.rows[:HEADER_WITHIN])
    header = max((Row(row.number, row.cells[: cells.MOST_COLUMNS]) for row in tops), key=likeness)
    found, labels = _places(header, ranks, required), _labels(header)
    missing = next((wanted[role] for role in required if role not in found), [])
    examples = " or ".join(f"“{one}”" for one in missing[:3])
    text = (
        f"{name} has no column headed {examples}. Row {header.number} has "
        f"{', '.join(labels[:12])[:300]}: give the right column such a heading."
    )
    return Unclear(text, sheets=titles, labels=labels)


def _require_even(name: str, header: Row, rows: Sequence[Row], separator: str) -> None:
    """A separator inside a value, as in 1,200, moves the rest of its row one column on."""
    width = len(header.cells)
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
    for row in rows:
        if len(row.cells) > max(width, usual) or any(row.cells[width:]):
            line = separator.join(map(cells.as_text, row.cells))[:80]
            raise Problem(
                f"{name}, row {row.number}: “{line}” has {len(row.cells)} values under {width} "
                "headings. Put quotation marks around the value that holds the separator."
            )
