"""A table from a file as people save it: CSV or text, xlsx, xls or ods.

    table = reading.read(data, name="parcels.csv", kind=PARCELS)
    for row in table.rows:
        table.identifier(row, "order")

`kinds` shows how to declare a kind of file. What cannot be read raises a Problem that names the
remedy.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from sellerhub import textfiles
from sellerhub.errors import Problem
from sellerhub.sheets import cells, mapping
from sellerhub.sheets.cells import Cell, Row, Sheet
from sellerhub.sheets.files import read_sheets
from sellerhub.sheets.kinds import Choices, FileKind, Role

Columns = Mapping[str, Sequence[str]]

_MOST_NAMED = 5
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_EXACT_BELOW = 10**15


class Unclear(Problem):
    """A person has to choose the sheet or a column, from these."""

    def __init__(
        self, text: str, *, sheets: Sequence[str], labels: Sequence[str], roles: Sequence[str] = ()
    ) -> None:
        super().__init__(text)
        self.sheets, self.labels = sheets, labels
        self.roles = roles  # those in question, if they are not the required ones


@dataclass(frozen=True)
class Table:
    name: str  # the file's
    sheet: Sheet
    sheets: list[str]
    header: Row
    labels: list[str]  # each column's heading, made unique
    columns: dict[str, int]  # the roles that were found
    rows: list[Row]
    kind: FileKind
    places: dict[str, list[int]]  # all of each role's columns, since several may void a row
    notes: list[str]  # what a person should check

    @property
    def encoding(self) -> str:
        return self.sheet.encoding

    @property
    def unused(self) -> list[str]:
        """The headings of the columns that play no role."""
        used = set(self.columns.values())
        used.update(index for _, index in self._voiding_columns())
        return [
            label
            for index, label in enumerate(self.labels)
            if index not in used and not label.startswith(("(column ", "(section)"))
        ]

    def unclear(self, text: str, *roles: str) -> Unclear:
        return Unclear(text, sheets=self.sheets, labels=self.labels, roles=roles)

    def statuses(self, row: Row) -> Iterator[tuple[str, str, bool | None]]:
        """Each filled cell that could void this row: its heading, its text and whether it does."""
        for role, index in self._voiding_columns():
            if role.voids and (text := next(mapping.filled([row], index), "")):
                yield self.labels[index], text, role.voids(self.labels[index], text)

    def _voiding_columns(self) -> list[tuple[Role, int]]:
        roles = self.kind.roles
        return [
            (roles[one], at) for one in self.places if roles[one].voids for at in self.places[one]
        ]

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


def read(data: bytes, *, name: str, kind: FileKind, choices: Choices | None = None) -> Table:
    """Read a file's table. Raises Unclear if a person has to choose the sheet or a column."""
    choices = choices or Choices()
    matcher = mapping.Matcher(kind, choices.columns)
    sheets = _sheets(data, name, matcher, choices)
    sheet, header = _find_header(name, sheets, choices.sheet, matcher)
    sheet.require_within_limits(name, header, kind.most_rows)
    titles, labels = [one.name for one in sheets], mapping.labels_of(header)
    # A printed report repeats its headings on every page.
    rows = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    if rows and matcher.is_header(rows[0]):
        del rows[0]
    found = matcher.map(header, rows)
    for role in kind.required:
        if role in found.rivals:
            rivals = " and ".join(f"“{labels[index]}”" for index in found.rivals[role])
            text = (
                f"{name}, row {header.number}: {rivals} could each be the "
                f"{kind.roles[role].label} column. Choose one, or delete the others."
            )
            raise Unclear(text, sheets=titles, labels=labels)
        if role not in found.places:
            raise _no_header(name, [sheet], titles, matcher, role)
    if sheet.separator:
        _require_even(name, header, rows, sheet.separator)
    columns = {role: indexes[0] for role, indexes in found.places.items()}
    table = Table(name, sheet, titles, header, labels, columns, rows, kind, found.places, [])
    lost = [
        f"{name} has no column “{label}”, which was chosen for {kind.roles[role].label}."
        for role, label in matcher.chosen.items()
        if label and role not in columns
    ]
    notes = [*_encoding_note(table), *sheet.notes, *lost, *found.notes, *_status_notes(table)]
    return replace(table, notes=notes)


def labels_in(data: bytes, *, name: str, kind: FileKind, usual_encoding: str = "") -> list[str]:
    """A file's headings, with nothing chosen. They tell which system it comes from."""
    matcher, choices = mapping.Matcher(kind, {}), Choices(usual_encoding=usual_encoding)
    sheets = _sheets(data, name, matcher, choices)
    try:
        return mapping.labels_of(_find_header(name, sheets, "", matcher)[1])
    except Unclear as unclear:
        return list(unclear.labels)


def read_table(data: bytes, *, name: str, columns: Columns, required: Sequence[str]) -> Table:
    """Read a file that SellerHub wrote itself, whose headings are therefore all known."""
    roles = {one: Role(names[0], names, required=one in required) for one, names in columns.items()}
    return read(data, name=name, kind=FileKind("", roles))


def _sheets(data: bytes, name: str, matcher: mapping.Matcher, choices: Choices) -> list[Sheet]:
    kind = matcher.kind
    sheets = read_sheets(
        data, name=name, known=matcher.known, most_rows=kind.most_rows, choices=choices
    )
    return [replace(sheet, header_within=kind.header_within) for sheet in sheets]


def _find_header(
    name: str, sheets: Sequence[Sheet], chosen: str, matcher: mapping.Matcher
) -> tuple[Sheet, Row]:
    titles = [one.name for one in sheets]
    among = [one for one in sheets if one.name == chosen] if chosen and any(titles) else sheets
    if not among:
        text = f"{name} has no sheet “{chosen}”: choose one of {', '.join(titles)}."
        raise Unclear(text, sheets=titles, labels=[])
    found = [(one, header) for one in among if (header := matcher.header_of(one))]
    if not found:
        raise _no_header(name, among, titles, matcher)
    filled = [(one, header) for one, header in found if one.top[-1].number > header.number]
    if not filled:
        raise Problem(f"{name} has headings and no rows below them: export it again.")
    # A sheet with known headings beats one that only has their words.
    filled = [pair for pair in filled if matcher.is_header(pair[1])] or filled
    if len(filled) > 1:
        rivals = " and ".join(f"“{one.name}”" for one, _ in filled)
        text = f"{name} has such a table on the sheets {rivals}: choose one, or delete the others."
        raise Unclear(text, sheets=titles, labels=mapping.labels_of(filled[0][1]))
    return filled[0]


def _no_header(
    name: str,
    sheets: Sequence[Sheet],
    titles: Sequence[str],
    matcher: mapping.Matcher,
    role: str = "",
) -> Unclear:
    sheet, header = matcher.likeliest_header(sheets)
    sheet.require_within_limits(name, header, matcher.kind.most_rows)
    role = role or next(iter(matcher.missing(header, sheet) or matcher.kind.required))
    known = [one for one in matcher.roles[role].headings if isinstance(one, str)]
    examples = " or ".join(f"“{one}”" for one in known[:3] or [matcher.roles[role].label])
    labels = mapping.labels_of(header)
    text = (
        f"{name} has no column headed {examples}. Row {header.number} has "
        f"{', '.join(labels[:12])[:300]}: choose the right column, or give it such a heading."
    )
    if sheet.encoding in textfiles.LEGACY and not "".join(labels).isascii():
        text += f" {textfiles.encoding_note(name, sheet.encoding, labels)}"
    return Unclear(text, sheets=titles, labels=labels)


def _encoding_note(table: Table) -> list[str]:
    """Name any encoding but Unicode, with text that depends on it, from the used columns first."""
    if table.encoding not in textfiles.LEGACY:
        return []
    used = (text for index in table.columns.values() for text in mapping.filled(table.rows, index))
    others = (cells.as_text(cell) for row in table.sheet.rows for cell in row.cells)
    return [textfiles.encoding_note(table.name, table.encoding, itertools.chain(used, others))]


def _status_notes(table: Table) -> list[str]:
    if not any(table.kind.roles[role].voids for role in table.places):
        return []
    unknown: dict[tuple[str, str], list[int]] = {}
    for row in table.rows:
        for label, text, voids in table.statuses(row):
            if voids is None:
                unknown.setdefault((label, text), []).append(row.number)
    notes = [
        f"Row {rows[0]}{f' and {len(rows) - 1:,} more' if rows[1:] else ''}: “{text[:80]}” in "
        f"{label} is a status that SellerHub does not know. Such rows are used: remove any that "
        "should not count."
        for (label, text), rows in itertools.islice(unknown.items(), _MOST_NAMED)
    ]
    if rest := [text[:40] for _, text in unknown][_MOST_NAMED:]:
        notes.append(f"Other unknown statuses: {', '.join(rest)[:500]}.")
    return notes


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
