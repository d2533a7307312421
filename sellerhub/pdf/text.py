"""Measuring any text, breaking it into lines that fit, and drawing one line."""

import functools
import unicodedata

from reportlab.pdfgen.canvas import Canvas

from sellerhub.pdf import fonts, right_to_left
from sellerhub.text import one_line

LEADING = 1.2  # the height of a line, at size 1
ELLIPSIS = "…"
_LONGEST = 2000  # characters; no paper has room for more in one place


def width(line: str, size: float, *, bold: bool = False) -> float:
    return size * sum(fonts.advance(one, bold) for one in line)


@functools.lru_cache(maxsize=4096)
def lines(text: str, room: float, size: float, *, most: int, bold: bool = False) -> tuple[str, ...]:
    """The text in lines no wider than `room`. If it needs too many, it ends in an ellipsis."""
    rest = one_line(unicodedata.normalize("NFC", text[:_LONGEST]))
    found: list[str] = []
    while rest:
        end = _fitting(rest, room / size, bold)
        if end < len(rest) and len(found) == most - 1:
            end = _fitting(rest, room / size - fonts.advance(ELLIPSIS, bold), bold)
            return (*found, rest[:end].rstrip() + ELLIPSIS)
        if end < len(rest) and (space := rest.rfind(" ", 0, end + 1)) > 0:
            end = space
        found.append(rest[:end])
        rest = rest[end:].lstrip()
    return tuple(found)


def _fitting(text: str, room: float, bold: bool) -> int:
    """How many characters fit at size 1, and at least one."""
    for place, character in enumerate(text):
        room -= fonts.advance(character, bold)
        if room < 0:
            return max(place, 1)
    return len(text)


def operators(canvas: Canvas, line: str, x: float, y: float, size: float, *, bold: bool) -> str:
    """The PDF operators that draw a line with its baseline at y. They suit only this canvas."""
    drawn = canvas.beginText(x, y)
    for font, piece in fonts.runs(right_to_left.as_drawn(line), bold):
        drawn.setFont(font, size)
        drawn.textOut(piece)
    return drawn.getCode()


def draw(canvas: Canvas, line: str, x: float, y: float, size: float, *, bold: bool = False) -> None:
    canvas.addLiteral(operators(canvas, line, x, y, size, bold=bold))
