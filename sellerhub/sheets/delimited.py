"""CSV and its relatives. The separator is the one that reveals the headings."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator

from sellerhub.errors import Problem
from sellerhub.sheets import aligned, cells, headings
from sellerhub.sheets.cells import Sheet

SEPARATORS = "\t;|,"
HEAD_LINES, HEAD_LENGTH = 60, 2**15
LONGEST_LINE = 2**20
MOST_LINES = 2**20 + 2**17  # with the empty ones, of which a spreadsheet may write 2**20

_LINE = re.compile(rf"(?!\Z)[^\r\n]{{0,{LONGEST_LINE + 1}}}+(?:\r\r\n|\r\n|\r|\n)?")


def read(text: str, name: str, known: Collection[str], most_rows: int) -> Sheet:
    if (text.count("\n") or text.count("\r")) > MOST_LINES:
        raise cells.too_many_rows(name, most_rows)
    head = _LINE.findall(text[:HEAD_LENGTH])[:HEAD_LINES]
    declared = re.match(r'"?sep=([^"\r\n])', text, re.IGNORECASE)
    fits = {one: _fit(head, one, known) for one in (declared[1] if declared else SEPARATORS)}
    separator = max(fits, key=lambda one: fits[one][:2])
    headings_found, _, width = fits[separator]
    if not headings_found and (split := aligned.splitter(head, known)):
        return Sheet("", lambda: map(split, _Parser(text, name, " ", width).lines()), " ")
    parser = _Parser(text, name, separator, width)
    return Sheet("", parser.records, separator, parser.notes)


def _fit(head: list[str], separator: str, known: Collection[str]) -> tuple[int, int, int]:
    """The most known headings in one row, the most rows of one width, and the table's width."""
    records = list(csv.reader(head, delimiter=separator, skipinitialspace=separator != " "))
    found = [headings.count_known(map(cells.tidy, record), known) for record in records]
    widths = Counter(len(record) for record in records if len(record) > 1)
    width, rows = widths.most_common(1)[0] if widths else (1, 0)
    most = max(found, default=0)
    return most, rows, len(records[found.index(most)]) if most else width


class _Parser:
    """Splits text into records, so that no stray quotation mark makes a row vanish.

    Amazon's tab-separated reports either never quote, so that a title may begin with a quotation
    mark, or quote every value without doubling the marks inside it.
    """

    def __init__(self, text: str, name: str, separator: str, width: int) -> None:
        self.text, self.name, self.separator, self.width = text, name, separator, width
        self.notes: list[str] = []

    def lines(self, start: int = 0) -> Iterator[str]:
        for line in _LINE.finditer(self.text, start):
            if line.end() - line.start() > LONGEST_LINE:
                raise Problem(
                    f"{self.name} has a row of more than {LONGEST_LINE:,} characters, which is the "
                    "limit: save only the table that is needed."
                )
            yield line[0]

    def records(self) -> Iterator[list[str]]:
        lines, start, number = self.lines(), 0, 0
        empty_lines = re.compile(rf"(?:{re.escape(self.separator)}*+\r{{0,2}}\n){{2,}}+")
        while line := next(lines, ""):
            if not line[0].isalnum() and (gap := empty_lines.match(self.text, start)):
                # A spreadsheet may write a million of them, which are too slow one by one.
                count = self.text.count("\n", start, gap.end())
                yield from itertools.repeat([], count)
                lines, start, number = self.lines(gap.end()), gap.end(), number + count
                continue
            number += 1
            if '"' in line or self.separator == " ":
                record, taken = self._quoted(line, start, number)
                for more in itertools.islice(lines, taken - 1):
                    start += len(more)
                    number += 1
            else:
                record = line.rstrip("\r\n").split(self.separator)
            start += len(line)
            yield record

    def _quoted(self, line: str, start: int, number: int) -> tuple[list[str], int]:
        """The record that begins with this line, and how many lines it takes."""
        record, taken = self._by_the_rules(line, start)
        if self.separator == "\t":
            if record is None or self._has_swallowed_tabs(record, taken):
                return [_unquoted(value) for value in line.split("\t")], 1
            return record, taken
        if record is None or taken > 1 or len(record) != self.width:
            values = line.strip()[1:-1].split(f'"{self.separator}"')
            is_all_quoted = line.startswith('"') and line.rstrip().endswith('"')
            is_sound = record is not None and len(record) == self.width
            if is_all_quoted and not is_sound and len(values) == self.width > 1:
                return values, 1
        if record is None:
            return self._leniently(line, number), 1
        if taken > 1:
            self._note_if_rows(start, number, taken)
        return record, taken

    def _by_the_rules(self, line: str, start: int) -> tuple[list[str] | None, int]:
        """The record as the rules of CSV read it, or None if it breaks them."""
        lines = itertools.chain([line], self.lines(start + len(line)))
        reader = self._reader(lines, strict=True)
        try:
            return next(reader), reader.line_num
        except csv.Error:
            return None, 1

    def _reader(self, lines: Iterator[str], *, strict: bool) -> "csv.Reader":  # type: ignore[name-defined]
        spaces = self.separator != " "
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=spaces, strict=strict)

    def _has_swallowed_tabs(self, record: list[str], taken: int) -> bool:
        """Whether two stray marks enclose other values, rather than one value that has a tab."""
        if not (tabs := "".join(record).count("\t")):
            return False
        if len(record) != self.width:
            return True
        # The first row may end early, as when an editor has trimmed its empty values.
        last_line = re.split(r"[\r\n]", "\t".join(record))[-1]
        return taken > 1 and (2 * tabs >= self.width - 1 or last_line.count("\t") == self.width - 1)

    def _leniently(self, line: str, number: int) -> list[str]:
        reader = self._reader(iter([line, "\n"]), strict=False)
        try:
            record: list[str] = next(reader)
        except csv.Error:
            record = []
        if not record or reader.line_num > 1:
            raise Problem(
                f"{self.name}, row {number}: “{line.strip()[:60]}” opens a quotation mark that "
                "is never closed, or holds a value that is far too long. Correct that row."
            )
        return record

    def _note_if_rows(self, start: int, number: int, taken: int) -> None:
        lines = itertools.islice(self.lines(start), taken)
        if not self.notes and all(one.count(self.separator) >= self.width - 1 for one in lines):
            self.notes.append(
                f"Rows {number} to {number + taken - 1} are read as one, because quotation marks "
                f"join them. If they are separate rows, remove the mark in row {number}."
            )


def _unquoted(value: str) -> str:
    value = value.strip()
    if len(value) < 2 or not value[0] == value[-1] == '"':
        return value
    inner = value[1:-1]
    return inner if '"' in inner.replace('""', "") else inner.replace('""', '"')
