"""A table that runs over pages. Unlike ReportLab's, its time grows only in step with its rows."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reportlab.platypus import Flowable

from sellerhub.pdf import text
from sellerhub.pdf.blocks import PADDING, SIZE, Lines, wrapped

_MOST_LINES = 4  # of one text in a cell
_LINE = SIZE * text.LEADING


class Column(NamedTuple):
    heading: str
    share: float  # of the width, beside the other columns' shares
    is_number: bool = False


class _Row(NamedTuple):
    cells: list[list[str]]
    is_bold: bool

    @property
    def height(self) -> float:
        return max(1, *map(len, self.cells)) * _LINE + PADDING


class Table(Flowable):
    """Its headings repeat on each page. A cell may hold a few texts, each on its own line."""

    def __init__(
        self,
        columns: Sequence[Column],
        rows: Iterable[Sequence[Lines]],
        *,
        total: Sequence[Lines] = (),
    ) -> None:
        super().__init__()
        self._columns = columns
        self._given = [([one.heading for one in columns], True), *((row, False) for row in rows)]
        self._given += [(total, True)] if total else []
        self._rows: list[_Row] = []

    def wrap(self, width: float, _height: float) -> tuple[float, float]:
        shares = sum(one.share for one in self._columns)
        self._widths = [width * one.share / shares for one in self._columns]
        self._rows = self._rows or [self._fitted(*row) for row in self._given]
        self.height = sum(row.height for row in self._rows)
        return width, self.height

    def _fitted(self, row: Sequence[Lines], bold: bool) -> _Row:
        cells = zip(row, self._widths, strict=True)
        return _Row([wrapped(one, w - PADDING, _MOST_LINES, bold=bold) for one, w in cells], bold)

    def split(self, width: float, height: float) -> list[Flowable]:
        self.wrap(width, height)
        for place, row in enumerate(self._rows):
            height -= row.height
            if height < 0:
                rest = [self._rows[0], *self._rows[place:]]
                return [self._of(self._rows[:place]), self._of(rest)] if place > 1 else []
        return [self]

    def _of(self, rows: list[_Row]) -> "Table":
        part = Table(self._columns, [])
        part._rows = rows
        return part

    def draw(self) -> None:
        top = self.height
        for row in self._rows:
            left = 0.0
            for column, wide, lines in zip(self._columns, self._widths, row.cells, strict=True):
                for place, line in enumerate(lines, 1):
                    x = left
                    if column.is_number:
                        x += wide - PADDING - text.width(line, SIZE, bold=row.is_bold)
                    text.draw(self.canv, line, x, top - place * _LINE, SIZE, bold=row.is_bold)
                left += wide
            top -= row.height
            self.canv.setLineWidth(0.8 if row.is_bold else 0.2)
            self.canv.line(0, top, left, top)
