"""CSV and its relatives. The separator and the encoding are those that reveal the headings."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator

from sellerhub import textfiles
from sellerhub.errors import Problem
from sellerhub.sheets import aligned, cells, headings
from sellerhub.sheets.cells import Sheet

SEPARATORS = "\t;|,"
# Nothing in a file tells these apart from Windows-1252, which is tried first.
_OLD_ENCODINGS = ("mac_roman", "cp850", "cp1250", "cp1251", "cp932", "gb18030")
_HEAD_LINES, _HEAD_BYTES = 60, 2**15


def read(data: bytes, name: str, known: Collection[str]) -> Sheet:
    head = data[:_HEAD_BYTES]
    encodings = ("", *_OLD_ENCODINGS) if textfiles.is_old_encoding(data) else ("",)
    heads = {encoding: _decode(head, encoding) for encoding in encodings}
    declared = re.match(r'"?sep=(.)', heads[""], re.IGNORECASE)
    encoding, separator = max(
        itertools.product(encodings, declared[1] if declared else SEPARATORS),
        key=lambda pair: _fit(heads[pair[0]], pair[1], known),
    )
    lines = _lines(_decode(data, encoding))
    if sum(1 for line in lines if line.strip(f'{separator}" \r\n')) > 2 * cells.MOST_ROWS:
        raise cells.too_many_rows(name)
    is_assumed = len(encodings) > 1 and not encoding
    has_headings = _fit(heads[encoding], separator, known)[0]
    if not has_headings and (records := aligned.records(lines, known, _HEAD_LINES)):
        return Sheet("", cells.rows_of(records, name), " ", is_assumed)
    return Sheet("", cells.rows_of(_records(lines, separator, name), name), separator, is_assumed)


def _decode(data: bytes, encoding: str) -> str:
    return data.decode(encoding, "replace") if encoding else textfiles.decode(data)


def _lines(text: str) -> list[str]:
    return list(io.StringIO(text.replace("\r\r\n", "\r\n"), newline=""))


def _fit(head: str, separator: str, known: Collection[str]) -> tuple[int, int]:
    """The most known headings in one row, then the most rows of one width."""
    lines = _lines(head)[:_HEAD_LINES]
    records = list(csv.reader(lines, delimiter=separator, skipinitialspace=separator != " "))
    found = (
        sum(any(key in known for key in headings.keys(cells.tidy(cell))) for cell in record)
        for record in records
    )
    widths = Counter(len(record) for record in records if len(record) > 1)
    return max(found, default=0), max(widths.values(), default=0)


def _records(lines: list[str], separator: str, name: str) -> Iterator[list[str]]:
    lines = [*lines, "\n"]  # so that a quote left open on the last line also spans two
    dialect = {"delimiter": separator, "skipinitialspace": separator != " "}
    reader = csv.reader(lines, **dialect)  # type: ignore[arg-type]
    start = 0
    try:
        for record in reader:
            if reader.line_num - start > 1:
                # A lenient reader lets one stray quote swallow the rows after it.
                list(csv.reader(lines[start : reader.line_num], strict=True, **dialect))  # type: ignore[arg-type]
            start = reader.line_num
            yield record
    except csv.Error:
        raise Problem(
            f"{name}, row {start + 1}: “{lines[start].strip()[:60]}” opens a quotation mark that "
            "is never closed, or holds a value that is far too long. Correct that row."
        ) from None
