"""Text whose columns are lined up with spaces, as in a printed report."""

import re
from collections.abc import Collection, Iterator, Sequence

from sellerhub.sheets import headings

_PHRASE, _WORD = re.compile(r"\S+(?: \S+)*"), re.compile(r"\S+")


def _known(line: str, piece: re.Pattern[str], known: Collection[str]) -> int:
    return sum(any(key in known for key in headings.keys(one)) for one in piece.findall(line))


def records(
    lines: Sequence[str], known: Collection[str], within: int
) -> Iterator[list[str]] | None:
    """None unless one of the first lines has two known headings, set apart by spaces."""
    top = lines[:within]
    header = max(top, key=lambda line: _known(line, _PHRASE, known), default="")
    if _known(header, _PHRASE, known) > 1:
        spans = [one.span() for one in _PHRASE.finditer(header)]
        return (_under(spans, line) for line in lines)
    for line in top:
        if _known(line, _WORD, known) == len(line.split()) > 1:
            return (line.split() for line in lines)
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
