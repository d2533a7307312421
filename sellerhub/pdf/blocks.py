"""The blocks that a document is stacked from. Each takes the page's width, and plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportlab.platypus import Flowable

from sellerhub.pdf import barcodes, text

SIZE, SMALL = 9, 7.5
PADDING = 5
TICK_HERE = "____"
_GAP = 10
_UNDER_HEADING = 90  # with less room left on the page, a heading starts the next
_MOST_LINES = 4  # of one value in a box

Lines = str | Sequence[str]


def wrapped(value: Lines, room: float, most: int, *, bold: bool = False) -> list[str]:
    """One text or several, each starting a new line and taking `most` lines at most."""
    texts = [value] if isinstance(value, str) else value
    return [line for one in texts for line in text.lines(one, room, SIZE, most=most, bold=bold)]


@dataclass
class Title(Flowable):
    """A document's name and number, with the number as a barcode if one can carry it."""

    name: str
    number: str
    spaceAfter = _GAP  # noqa: N815 - ReportLab's name

    def wrap(self, width: float, _height: float) -> tuple[float, float]:
        self.width = width
        return width, 40

    def draw(self) -> None:
        half = self.width / 2
        for value, y, size in ((self.name, 24, 18), (self.number, 5, 12)):
            for line in text.lines(value, half, size, most=1, bold=True):
                text.draw(self.canv, line, 0, y, size, bold=True)
        modules = barcodes.modules(self.number)
        if modules and modules + barcodes.QUIET_MODULES <= half:
            bars = barcodes.operators(self.number, self.width - modules, 4, module=1, height=34)
            self.canv.addLiteral(bars)


@dataclass
class Text(Flowable):
    """A short paragraph, or with `is_heading` the heading of what follows."""

    words: str
    is_heading: bool = False

    def __post_init__(self) -> None:
        self.spaceBefore, self.spaceAfter = (_GAP + 4, 4) if self.is_heading else (4, _GAP)

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        if self.is_heading and height < _UNDER_HEADING:
            return width, _UNDER_HEADING
        self._lines = wrapped(self.words, width, 20, bold=self.is_heading)
        return width, len(self._lines) * SIZE * text.LEADING

    def draw(self) -> None:
        for place, line in enumerate(reversed(self._lines)):
            y = 2 + place * SIZE * text.LEADING
            text.draw(self.canv, line, 0, y, SIZE, bold=self.is_heading)


@dataclass
class Boxes(Flowable):
    """A row of equal boxes, each a caption over its value. An empty one is for handwriting."""

    values: dict[str, Lines]
    least_lines: int = 1

    def wrap(self, width: float, _height: float) -> tuple[float, float]:
        self._each = width / len(self.values)
        room = self._each - 2 * PADDING
        self._lines = [wrapped(value, room, _MOST_LINES) for value in self.values.values()]
        longest = max(self.least_lines, *map(len, self._lines))
        self.height = 2 * PADDING + (SMALL + longest * SIZE) * text.LEADING
        return width, self.height

    def draw(self) -> None:
        self.canv.setLineWidth(0.5)
        for place, (caption, lines) in enumerate(zip(self.values, self._lines, strict=True)):
            self.canv.rect(place * self._each, 0, self._each, self.height)
            x, y = place * self._each + PADDING, self.height - PADDING - SMALL + 1
            text.draw(self.canv, caption, x, y, SMALL, bold=True)
            for row, line in enumerate(lines, 1):
                text.draw(self.canv, line, x, y - 1 - row * SIZE * text.LEADING, SIZE)
