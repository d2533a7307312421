"""What a label is made of, whether it becomes PDF or ZPL.

Lengths are in the dots of a 203 dpi printer, from the label's top left corner, so that each bar is
a whole number of dots wide.
"""

import functools
from typing import NamedTuple

from sellerhub.pdf import text

DPI = 203
WIDTH, HEIGHT = 4 * DPI, 6 * DPI
_SMALLEST = 18  # about 6 points


class Line(NamedTuple):
    """One line of text, which is known to fit."""

    x: int
    y: int
    size: int
    text: str
    bold: bool = False


class Rule(NamedTuple):
    x: int
    y: int
    width: int
    height: int


class Barcode(NamedTuple):
    x: int
    y: int
    module: int
    height: int
    value: str
    is_gs1: bool = False


Part = Line | Rule | Barcode
Label = list[Part]


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int


@functools.lru_cache(maxsize=2048)
def fitted(box: Box, size: int, *texts: str, bold: bool = False) -> tuple[Line, ...]:
    """The texts, each starting a line, at the largest size up to `size` at which all fit the box.

    If they do not fit at the smallest size, each is cut to an equal share of the lines.
    """
    texts = tuple(filter(None, texts))
    for tried in (*range(size, _SMALLEST, -max(size // 12, 2)), _SMALLEST):
        room = int(box.height / (tried * text.LEADING))
        if len(lines := _lines(texts, box.width, tried, room + 1, bold)) <= room:
            break
    else:
        lines = _lines(texts, box.width, tried, max(room // len(texts), 1), bold)[:room]
    step = int(tried * text.LEADING)
    return tuple(Line(box.x, box.y + n * step, tried, line, bold) for n, line in enumerate(lines))


def _lines(texts: tuple[str, ...], width: int, size: int, most: int, bold: bool) -> list[str]:
    return [line for one in texts for line in text.lines(one, width, size, most=most, bold=bold)]
