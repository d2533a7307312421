"""From a file to its sheets, whatever kind of file it is."""

import io
import re
from collections.abc import Collection
from dataclasses import replace

from sellerhub import textfiles
from sellerhub.errors import Problem
from sellerhub.sheets import delimited, headings, markup, workbooks
from sellerhub.sheets.cells import LARGEST_FILE, MOST_ROWS, Sheet
from sellerhub.sheets.kinds import Choices

_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_ANY_SEPARATOR = re.compile(r'[\t;|,"<>]| {2,}')


def read_file(path: str) -> bytes:
    """A file's bytes, or standard input's for "-". Reads no further than the limit needs."""
    with textfiles.open_bytes(path) as file:
        return file.read(LARGEST_FILE + 1)


def require_size(data: bytes, name: str) -> None:
    if len(data) > LARGEST_FILE:
        raise Problem(
            f"{name} is larger than {LARGEST_FILE // 2**20} MB, which is the limit: "
            "leave out the columns and rows that are not needed."
        )


def read_sheets(
    data: bytes,
    *,
    name: str,
    known: Collection[str] = (),
    most_rows: int = MOST_ROWS,
    choices: Choices | None = None,
) -> list[Sheet]:
    """Every sheet that has rows. `known` holds the keys of the headings that are expected."""
    require_size(data, name)
    if data.startswith((workbooks.ZIP, workbooks.OFFICE)):
        sheets = workbooks.read(data, name, most_rows)
    elif what := textfiles.binary_kind(data):
        raise Problem(f"{name} is {what}, not a table: export it as CSV or xlsx.")
    else:
        sheets = _read_text(data, name, known, most_rows, choices or Choices())
    if filled := [sheet for sheet in sheets if sheet.top]:
        return filled
    raise Problem(f"{name} is empty: export it again.")


def _read_text(
    data: bytes, name: str, known: Collection[str], most_rows: int, choices: Choices
) -> list[Sheet]:
    encoding = choices.encoding or textfiles.encoding_of(
        io.BytesIO(data),
        familiarity=lambda text: _known_headings(text, known),
        usual=choices.usual_encoding,
    )
    text = textfiles.decode(data, encoding, name=name)
    if _JSON.match(text[:4096]):
        raise Problem(f"{name} is JSON, not a table: export it as CSV or xlsx.")
    if markup.is_markup(text[: 2**16]):
        sheets = markup.read(text, name, most_rows)
    else:
        sheets = [delimited.read(text, name, known, most_rows)]
    return [replace(sheet, encoding=encoding) for sheet in sheets]


def _known_headings(text: str, known: Collection[str]) -> tuple[int, int]:
    """The most known headings in one line, then those in all lines that have several."""
    lines = re.split(r"[\r\n]+", text[: delimited.HEAD_LENGTH])[: delimited.HEAD_LINES]
    counts = [headings.count_known(_ANY_SEPARATOR.split(line), known) for line in lines]
    return max(counts), sum(count for count in counts if count > 1)
