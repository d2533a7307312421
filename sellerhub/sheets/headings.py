"""Comparing column headings, however they are spelled."""

import functools
import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress

from sellerhub.sheets.cells import Cell

_SHORT_FORMS = {
    "#": "number",
    "no": "number",
    "nr": "number",
    "num": "number",
    "nummer": "number",
    "qty": "quantity",
    "avail": "available",
    "whse": "warehouse",
    "dt": "date",
    "desc": "description",
}
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")
_LONGEST = 200


@functools.lru_cache(maxsize=8192)
def words(heading: str) -> str:
    """A heading's words in one spelling: "item number" for "Item #", "ITEM_NO" and "itemNumber"."""
    with suppress(UnicodeError):  # UTF-8 that was opened as Windows text and saved again
        heading = heading.encode("cp1252").decode()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    found = " ".join(_SHORT_FORMS.get(word, word) for word in re.findall(r"[^\W_]+|#", plain))
    return re.sub(r"(?<=[a-z])(?=[0-9])", " ", found)


def key(heading: str) -> str:
    """What two spellings of one heading have in common."""
    return words(heading).replace(" ", "")


def keys(cell: Cell) -> tuple[str, ...]:
    """A heading's key, then its key without a remark in brackets."""
    if not isinstance(cell, str) or not cell or len(cell) > _LONGEST:
        return ()
    return key(cell), key(_REMARK.sub(" ", cell))


def count_known(row: Iterable[Cell], known: Collection[str]) -> int:
    return sum(any(one in known for one in keys(cell)) for cell in row)


def letter(index: int) -> str:
    """A column's name in a spreadsheet."""
    rest, last = divmod(index, 26)
    return (letter(rest - 1) if rest else "") + chr(ord("A") + last)
