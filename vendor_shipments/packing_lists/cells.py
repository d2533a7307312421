"""Reading a packing list's cells. Each method raises a Problem that names the row and value."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST, Dates
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table
from sellerhub.text import KEY_LENGTH
from vendor_shipments.notices import ship_dates
from vendor_shipments.ssccs import numbers as ssccs

DATE_ROLES = ("shipped_at", "delivery_at", "expiry")
# Read the other way round, a date moves by four weeks or more.
NEAR = timedelta(days=13)

_NOTHING = re.compile(r"#?n/a|#.+[!?]|null|none|nan|tb[acd]|[-\u2013\u2014?]+", re.IGNORECASE)
_WITH_ZERO_DECIMALS = re.compile(r"([0-9]+)\.0")  # as some programs write a whole number
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:[,.'][0-9]{3}){2,}")


class Cells:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._numbers = Numbers(table, "quantity", table.rows)
        proofs = {Dates(table, role, table.rows).proven_order for role in DATE_ROLES} - {""}
        self._order = proofs.pop() if len(proofs) == 1 else ""
        self._dates = {
            (role, order): Dates(table, role, table.rows, order=order)
            for role in DATE_ROLES
            for order in ("", DAY_FIRST, MONTH_FIRST)
        }

    def is_blank(self, row: Row, role: str) -> bool:
        text = self.table.text(row, role)
        return not text or bool(_NOTHING.fullmatch(text))

    def code(self, row: Row, role: str) -> str:
        """An id as it is written, or "" for an empty cell or a placeholder such as N/A."""
        if self.is_blank(row, role):
            return ""
        text = self.table.identifier(row, role)
        if len(text) > KEY_LENGTH or not text.isprintable():
            words = f"is not one line of at most {KEY_LENGTH} characters. Correct it"
            raise self.table.problem(row, role, words)
        if _GROUPED.fullmatch(text):
            raise self.table.problem(
                row, role, "is formatted as a number. Format its column as text"
            )
        return whole[1] if (whole := _WITH_ZERO_DECIMALS.fullmatch(text)) else text

    def reference(self, row: Row, role: str) -> str:
        """A carrier's or Amazon's number, which may be written with spaces but has none."""
        code = "".join(self.code(row, role).split())
        if not re.fullmatch("[A-Za-z0-9._-]*", code):
            raise self.table.problem(
                row, role, "is not one number of letters and digits. Correct it"
            )
        return code

    def required(self, row: Row, role: str) -> str:
        if code := self.code(row, role):
            return code
        raise self.lacks(row, self.table.label(role))

    def lacks(self, row: Row, what: str) -> Problem:
        return Problem(f"{self.table.name}, row {row.number}: it has no {what}. Fill that in.")

    def sscc(self, row: Row, role: str) -> str:
        code = ssccs.normalised(self.code(row, role))
        if code and not ssccs.is_valid(code):
            is_whole = len(code) == ssccs.LENGTH and code.isdecimal()
            why = "its check digit is wrong" if is_whole else "that has 18 digits, or 20 with 00"
            raise self.table.problem(row, role, f"is not an SSCC: {why}. Compare it with the label")
        return code

    def eaches(self, row: Row) -> int:
        if (number := self._numbers.read(row)) is None:
            raise self.lacks(row, self.table.label("quantity"))
        if number < 0 or number != int(number):
            raise self.table.problem(row, "quantity", "is no whole number of units. Correct it")
        return int(number)

    def day(self, row: Row, role: str) -> date | None:
        if self.is_blank(row, role):
            return None
        try:
            day = self._dates[role, self._order].read(row)
        except Problem:
            # Goods leave and arrive around now, which tells the day from the month.
            both = (self._dates[role, order].read(row) for order in (DAY_FIRST, MONTH_FIRST))
            day = next(
                (one for one in both if one and abs(timezone.localdate() - one) <= NEAR), None
            )
            if not day or role == "expiry":
                raise
        if not day:
            raise self.table.problem(row, role, "is not a date. Write it like 2027-01-31")
        return day

    def moment(self, row: Row, role: str) -> datetime | None:
        """A date, with its time if that is given as in ISO 8601."""
        if not (day := self.day(row, role)):
            return None
        with suppress(ValueError):
            exact = datetime.fromisoformat(self.table.text(row, role))
            if exact.time() != time():
                return exact.replace(tzinfo=exact.tzinfo or timezone.get_default_timezone())
        return ship_dates.on(day)
