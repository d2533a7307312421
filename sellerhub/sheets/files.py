"""From a file to its sheets, whatever kind of file it is."""

import re
from collections.abc import Collection

from sellerhub import textfiles
from sellerhub.errors import Problem
from sellerhub.sheets import delimited, markup, workbooks
from sellerhub.sheets.cells import LARGEST_FILE, Sheet

_JSON = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"')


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


def read_sheets(data: bytes, *, name: str, known: Collection[str] = ()) -> list[Sheet]:
    """Every sheet that has rows. `known` holds the keys of the headings that are expected."""
    require_size(data, name)
    if _JSON.match(data[:4096]):
        raise Problem(f"{name} is JSON, not a table: export it as CSV or xlsx.")
    if data.startswith((workbooks.ZIP, workbooks.OFFICE)):
        sheets = workbooks.read(data, name)
    elif what := textfiles.binary_kind(data):
        raise Problem(f"{name} is {what}, not a table: export it as CSV or xlsx.")
    elif markup.is_markup(textfiles.decode(data[: 2**16])):
        sheets = markup.read(textfiles.decode(data), name)
    else:
        sheets = [delimited.read(data, name, known)]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise Problem(f"{name} is empty: export it again.")
