"""A column of dates. Whether 01/02 is in January is settled by the rest of the column."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from functools import cached_property

from sellerhub.sheets import headings
from sellerhub.sheets.cells import Row
from sellerhub.sheets.reading import Table

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

_TIME = r"(?:[T ,]+\d{1,2}:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?{_TIME}")
_PACKED = re.compile(rf"(\d{{4}})(\d\d)(\d\d)(?:\d{{6}})?{_TIME}")  # 202712 is a week or a month
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_SERIAL_ZERO = date(1899, 12, 30)
_LONG_AGO = 5  # years
_MONTHS = [
    "jan ene gen",
    "feb fev",
    "mar mrz",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott",
    "nov",
    "dec dez dic",
]


class Dates:
    def __init__(
        self,
        table: Table,
        role: str,
        rows: Sequence[Row],
        *,
        order: str = "",
        can_choose: bool = False,
    ) -> None:
        """`order` is a person's word on it. `can_choose`: they have a way to give it."""
        self._can_choose = can_choose
        self._table, self._role, self._rows, self._given = table, role, rows, order

    def read(self, row: Row) -> date | None:
        """None for a blank, and for what is no date. Raises only if it could be either of two."""
        try:
            day = self._parse(row, self._table.text(row, self._role))
        except ValueError:
            return None
        return day if 2000 <= day.year < 2200 else None

    def _parse(self, row: Row, text: str) -> date:
        if serial := _SERIAL.fullmatch(text):
            return _SERIAL_ZERO + timedelta(days=int(serial[1]))
        if parts := _YEAR_FIRST.fullmatch(text) or _PACKED.fullmatch(text):
            return date(*map(int, parts.groups()))
        if not (parts := _YEAR_LAST.fullmatch(text)):
            return _with_month_name(text)
        first, second, year = int(parts[1]), int(parts[3]), _year(parts[4])
        if len(parts[4]) == 2 and year + _LONG_AGO < _year(parts[1]) <= datetime.now(UTC).year + 1:
            raise ValueError(text)  # 27-02-03 is no day in 2003: its year may come first
        order = _proven(parts) or self._given or self.proven_order
        if not order and first != second and first and second:
            words = "could have the day or the month first. Write it like 2027-01-31"
            words += ", or say which" if self._can_choose else ""
            raise self._table.problem(row, self._role, words)
        return date(year, first, second) if order == MONTH_FIRST else date(year, second, first)

    @cached_property
    def proven_order(self) -> str:
        """The order of day and month that this column's dates prove, or ""."""
        found = (_YEAR_LAST.fullmatch(self._table.text(row, self._role)) for row in self._rows)
        proofs = {_proven(parts) for parts in found if parts} - {""}
        return proofs.pop() if len(proofs) == 1 else ""


def _proven(parts: re.Match[str]) -> str:
    if int(parts[3]) > 12:
        return MONTH_FIRST
    return DAY_FIRST if int(parts[1]) > 12 or parts[2] == "." else ""


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _with_month_name(text: str) -> date:
    text = re.sub(rf"{_TIME}$", "", text[:60])
    words = [headings.key(word) for word in re.findall(r"[^\W\d]{3,}", text)]
    months = [
        number
        for word in words
        for number, starts in enumerate(_MONTHS, 1)
        if word.startswith(tuple(starts.split()))
    ]
    day, year = re.findall(r"[0-9]+", text)
    if not months:
        raise ValueError(text)
    day, year = (year, day) if len(day) == 4 else (day, year)
    return date(_year(year[:5]), months[-1], int(day[:3]))
