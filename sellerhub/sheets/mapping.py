"""Finding a table's header row, and which column plays each role."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from sellerhub.sheets import cells, headings
from sellerhub.sheets.cells import Cell, Row, Sheet
from sellerhub.sheets.kinds import FileKind, Role

Rank = tuple[int, int, bool]  # lower is better


class Content(IntEnum):
    """How well a column's values suit a role, best first. This counts for more than its heading."""

    RIGHT = 0
    PARTLY_RIGHT = 1
    EMPTY = 2
    WRONG = 3


@dataclass(frozen=True)
class _Match:
    content: Content
    rank: Rank
    index: int
    is_known: bool

    @property
    def place(self) -> tuple[Content, Rank, Content]:
        """Between an empty column and a wrong one the heading decides, so errors name the value."""
        return min(self.content, Content.EMPTY), self.rank, self.content


@dataclass
class ColumnMap:
    places: dict[str, list[int]] = field(default_factory=dict)  # each role's columns, best first
    rivals: dict[str, list[int]] = field(default_factory=dict)  # equally good, and different
    notes: list[str] = field(default_factory=list)


def labels_of(header: Row) -> list[str]:
    """Each column's heading, made unique."""
    texts = [" ".join(cells.as_text(cell).split())[:100] for cell in header.cells]
    seen = Counter(texts)
    return [
        text if text and seen[text] == 1 else f"{text} (column {headings.letter(index)})".strip()
        for index, text in enumerate(texts)
    ]


def filled(rows: Sequence[Row], index: int) -> Iterator[str]:
    """The texts of a column's filled cells."""
    column = (row.cells[index] for row in rows if index < len(row.cells))
    return (cells.as_text(cell) for cell in column if cell != "")


class Matcher:
    def __init__(self, kind: FileKind, chosen: Mapping[str, str]) -> None:
        self.kind = kind
        self.chosen = {name: label for name, label in chosen.items() if name in kind.roles}
        self.roles = dict(kind.roles) | {
            name: Role(kind.roles[name].label, [label] if label else [])
            for name, label in self.chosen.items()
        }
        self.known = kind.known | {headings.key(label) for label in self.chosen.values() if label}

    def header_of(self, sheet: Sheet) -> Row | None:
        """The row near the top with the most known headings, among them the required ones."""
        scored = [(self._score(row), row) for row in self._possible_headers(sheet)]
        for score, row in sorted(scored, key=lambda pair: pair[0], reverse=True):
            if any(score) and not self.missing(row, sheet):
                return row
        return None

    def likeliest_header(self, sheets: Sequence[Sheet]) -> tuple[Sheet, Row]:
        """The row to show a person when none has all the required headings."""

        def likeness(pair: tuple[Sheet, Row]) -> tuple[bool, int, int]:
            row = pair[1]
            words = sum(isinstance(cell, str) and cell[:1].isalpha() for cell in row.cells)
            named = sum(bool(self._ranks(name, row)) for name in self.kind.required)
            return words > 1, named, words

        tops = ((sheet, row) for sheet in sheets for row in sheet.top[: cells.HEADER_WITHIN])
        return max(tops, key=likeness)

    def missing(self, header: Row, sheet: Sheet) -> list[str]:
        """The required roles that this row has no column for."""
        below = [row for row in sheet.top if row.number > header.number]
        places = self.map(header, below, self.kind.required).places
        return [name for name in self.kind.required if name not in places]

    def is_header(self, row: Row) -> bool:
        """Whether a row has only headings, as when a template repeats them in another language."""
        named = [self._known_ranks(self.roles[name], row) for name in self.kind.required]
        return len(named) > 1 and all(named)

    def map(self, header: Row, rows: Sequence[Row], names: Sequence[str] = ()) -> ColumnMap:
        """Give each role its best column. No column plays two roles."""
        found, labels, taken = ColumnMap(), labels_of(header), set[int]()
        for name in dict.fromkeys([*self.chosen, *self.kind.required, *(names or self.roles)]):
            role = self.roles[name]
            matches = sorted(self._matches(name, header, rows, taken), key=lambda one: one.place)
            if role.voids:
                places = [match.index for match in matches]
            else:
                places = self._best(name, matches, labels, rows, found)
            if places:
                found.places[name] = places
                taken.update(places)
        return found

    def _best(
        self,
        name: str,
        matches: Sequence[_Match],
        labels: Sequence[str],
        rows: Sequence[Row],
        found: ColumnMap,
    ) -> list[int]:
        if not matches:
            return []
        best, role = matches[0], self.kind.roles[name]
        tied = [one.index for one in matches if one.place == best.place]
        if any(list(filled(rows, index)) != list(filled(rows, best.index)) for index in tied[1:]):
            found.rivals[name] = tied
            if not (role.required or best.is_known):
                rivals = " and ".join(f"“{labels[index]}”" for index in tied)
                found.notes.append(f"{rivals} could each be the {role.label} column: choose one.")
                return []
        by_heading = min(matches, key=lambda match: match.rank)
        if role.required and by_heading.rank < best.rank:
            why = "is empty" if by_heading.content == Content.EMPTY else "holds something else"
            found.notes.append(
                f"“{labels[by_heading.index]}” {why}, so “{labels[best.index]}” is read as the "
                f"{role.label} column."
            )
        return tied

    def _matches(
        self, name: str, header: Row, rows: Sequence[Row], taken: set[int]
    ) -> Iterator[_Match]:
        role, ranks = self.roles[name], self._ranks(name, header)
        known = self._known_ranks(role, header)
        for index, cell in enumerate(header.cells):
            heading = cells.as_text(cell)[:200]
            by_values = role.by_values and not role.rules_out(heading)
            if index in taken or not (index in ranks or by_values):
                continue
            texts = list(filled(rows, index))
            if role.voids and role.is_wrong and role.is_wrong(heading, texts):
                continue
            content = _content(role, heading, texts)
            is_named = index in ranks and (
                role.voids or (role.required and content == Content.EMPTY)
            )
            if index in known or is_named or content < Content.EMPTY:
                rank = ranks.get(index, (len(role.headings), 0, True))
                yield _Match(Content.RIGHT if role.voids else content, rank, index, index in known)

    def _ranks(self, name: str, header: Row) -> dict[int, Rank]:
        """The columns whose heading is known for a role, or has its words and is no other's."""
        role = self.roles[name]
        ranks = self._known_ranks(role, header)
        for index, cell in enumerate(header.cells if role.worded else []):
            keys = headings.keys(cell)
            is_free = index in ranks or self.known.isdisjoint(keys)
            if keys and is_free and not role.rules_out(str(cell)):
                fits = [(rank, 0, True) for rank, words in role.worded if words.are_in(str(cell))]
                # Words can promote a heading that is known only without its remark in brackets.
                if fits and keys[0] not in role.known:
                    ranks[index] = min(fits[0], ranks.get(index, fits[0]))
        return ranks

    def _known_ranks(self, role: Role, header: Row) -> dict[int, Rank]:
        ranks = {}
        for index, (cell, label) in enumerate(zip(header.cells, labels_of(header), strict=True)):
            keys = (*headings.keys(label)[:1], *headings.keys(cell))
            # Of "Available (Reno)" and "Available (total)", the second is known in full.
            if fits := [
                (role.known[key], looseness, keys[0] not in role.known)
                for looseness, key in enumerate(keys)
                if key and key in role.known
            ]:
                ranks[index] = min(fits)
        return ranks

    def _known_key(self, cell: Cell) -> str:
        return next((key for key in headings.keys(cell) if key in self.known), "")

    def _possible_headers(self, sheet: Sheet) -> Iterator[Row]:
        above: Sequence[Cell] = []
        for row in sheet.top[: sheet.header_within]:
            # In a header of two rows, some headings stand in the upper one alone.
            upper = [cell if self._known_key(cell) else "" for cell in above]
            pairs = zip(row.cells, itertools.chain(upper, itertools.repeat("")), strict=False)
            yield Row(row.number, [cell if cell != "" else high for cell, high in pairs])
            above = row.cells

    def _score(self, row: Row) -> tuple[int, bool]:
        known = {self._known_key(cell) for cell in row.cells} - {""}
        return len(known), bool(known) or any(self._ranks(one, row) for one in self.kind.required)


def _content(role: Role, heading: str, texts: Sequence[str]) -> Content:
    sample = texts[: cells.SAMPLE_ROWS]
    if role.is_wrong and role.is_wrong(heading, sample):
        return Content.WRONG
    if not texts:
        return Content.EMPTY
    if not role.fits:
        return Content.RIGHT
    if not any(map(role.fits, dict.fromkeys(texts))):
        return Content.WRONG
    is_mostly_wrong = role.by_values and sum(map(bool, map(role.fits, sample))) * 2 < len(sample)
    return Content.PARTLY_RIGHT if is_mostly_wrong else Content.RIGHT
