"""Text whose columns are lined up with spaces, as in a printed report."""

import functools
import re
from collections.abc import Callable, Collection, Sequence

from sellerhub.sheets import headings

_PHRASE, _WORD = re.compile(r"\S+(?: \S+)*"), re.compile(r"\S+")


def splitter(top: Sequence[str], known: Collection[str]) -> Callable[[str], list[str]] | None:
    """How to split each line, if one of the first has two known headings set apart by spaces."""

    def count(line: str, piece: re.Pattern[str]) -> int:
        return headings.count_known(piece.findall(line), known)

    header = max(top, key=lambda line: count(line, _PHRASE), default="")
    if count(header, _PHRASE) > 1:
        return functools.partial(_under, [one.span() for one in _PHRASE.finditer(header)])
    if any(count(line, _WORD) == len(line.split()) > 1 for line in top):
        return str.split
    return None


def _under(spans: Sequence[tuple[int, int]], line: str) -> list[str]:
    """Each value goes to the heading that it overlaps most, so that a blank stays in its place."""
    values = list(_PHRASE.finditer(line))
    if len(values) == len(spans):
        return [value[0] for value in values]
    cells = [""] * len(spans)
    for value in values:
        overlaps = [min(end, value.end()) - max(start, value.start()) for start, end in spans]
        index = overlaps.index(max(overlaps))
        cells[index] = f"{cells[index]} / {value[0]}" if cells[index] else value[0]
    return cells
