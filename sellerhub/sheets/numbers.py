"""A column of numbers. Whether 1.250 is above a thousand is settled by its neighbours."""

# ruff: noqa: RUF001 - the look-alike dashes and apostrophes are what people type

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property

from sellerhub.sheets.cells import Cell, Row
from sellerhub.sheets.reading import Table

_NOTHING = re.compile(r"[-–—?]*|n/?a|n\.a\.|nan|null|none|unknown|not stocked|#.+", re.IGNORECASE)
_UNITS = r"pcs?|pieces?|ea|each(?:es)?|units?|items?|st|stk|stück|uds?|pz|nos"
_CURRENCY = r"(?:us|ca?|au?|r)?\$|[€£¥₹]|zł|kr\.?|usd|eur|gbp|cad|aud|jpy|mxn|pln|sek|inr|chf|brl"
_DRESS = re.compile(rf"(?:{_CURRENCY})|(?<=[\d ])(?:{_UNITS})\.?$", re.IGNORECASE)
_SPACED = re.compile(r"\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:[eE][-+]?\d{1,2})?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE][-+]?\d{1,2})?"),
}
_OTHER = {".": ",", ",": "."}
_SAMPLE_ROWS = 500
_LARGEST = 10**9


def _bare(text: str) -> tuple[int, str]:
    """The sign, and the digits with their marks."""
    text = _DRESS.sub("", unicodedata.normalize("NFKC", text)).strip()
    text = text.replace("−", "-").replace("–", "-")
    signed = re.fullmatch(r"\((.+)\)|-(.+)|(.+)-", text)
    digits = (signed[signed.lastindex or 0] if signed else text.removeprefix("+")).strip()
    return -1 if signed else 1, re.sub("[ '’]", "", digits) if _SPACED.fullmatch(digits) else digits


def _marks(digits: str) -> list[str]:
    """The decimal marks under which this is a number."""
    is_number = re.match(r"[.,]?[0-9]", digits) and digits.isascii() and len(digits) < 40
    return [mark for mark, form in _FORMS.items() if is_number and form.fullmatch(digits)]


def _proven(values: Iterable[Cell]) -> str:
    """The decimal mark that these values prove, if they agree."""
    found = (_marks(_bare(value)[1]) for value in values if isinstance(value, str) and value)
    proofs = {marks[0] for marks in found if len(marks) == 1}
    return proofs.pop() if len(proofs) == 1 else ""


class Numbers:
    def __init__(
        self,
        table: Table,
        role: str,
        rows: Sequence[Row],
        *,
        mark: str = "",
        can_choose: bool = False,
    ) -> None:
        """`mark` is the decimal mark, if a person named it. `can_choose`: they have a way to."""
        self._can_choose = can_choose
        self._table, self._role, self._rows, self._given = table, role, rows, mark

    def read(self, row: Row) -> Decimal | None:
        """None for a blank, and for what stands for one."""
        cell = self._table.cell(row, self._role)
        if isinstance(cell, Decimal):
            number = cell
        elif _NOTHING.fullmatch(str(cell)):
            return None
        else:
            number = self._parse(row, str(cell))
        return self.bounded(row, number)

    def bounded(self, row: Row, number: Decimal) -> Decimal:
        """The row's number, or one worked out from it, unless that is beyond belief."""
        if abs(number) > _LARGEST:
            raise self._table.problem(row, self._role, "is too large to be right. Correct it")
        return number

    def is_number(self, row: Row) -> bool:
        cell = self._table.cell(row, self._role)
        return isinstance(cell, Decimal) or bool(_marks(_bare(str(cell))[1]))

    def _parse(self, row: Row, text: str) -> Decimal:
        if text.isascii() and text.isdecimal():
            return Decimal(text)
        sign, digits = _bare(text)
        if not (marks := _marks(digits)):
            words = "is not a number. Write one, or leave the cell empty"
            raise self._table.problem(row, self._role, words)
        mark = self._settle(row, digits) if _EITHER.fullmatch(digits) else marks[0]
        return sign * Decimal(digits.replace(_OTHER[mark], "").replace(mark, "."))

    def _settle(self, row: Row, digits: str) -> str:
        if mark := self._given or self._in_column or self._by_surroundings(digits[-4]):
            return mark
        small = Decimal(digits.replace(",", ".")).normalize()
        words = f"could mean {digits[:-4]}{digits[-3:]} or {small:f}. Write it without a thousands "
        if self._can_choose:
            words += "separator, or say which decimal mark the file uses"
        else:
            words += f"separator, or with a fourth decimal: {digits}0"
        raise self._table.problem(row, self._role, words)

    def _by_surroundings(self, seen: str) -> str:
        grouping, separator = _OTHER[seen], self._table.sheet.separator
        if self._in_table == grouping:
            return grouping
        if not self._has_whole_numbers:
            return self._in_table or ("." if separator == "," else "")
        # A format with three decimals would have given them to every number of the column.
        return grouping if not self._in_table and (seen == "," or separator == ";") else ""

    @cached_property
    def _column(self) -> list[Cell]:
        return [self._table.cell(row, self._role) for row in self._rows]

    @cached_property
    def _in_column(self) -> str:
        return _proven(self._column)

    @cached_property
    def _in_table(self) -> str:
        return _proven(cell for row in self._table.rows[:_SAMPLE_ROWS] for cell in row.cells)

    @cached_property
    def _has_whole_numbers(self) -> bool:
        # Some formats write zero bare, whatever they do to other numbers.
        texts = (_bare(str(cell))[1] for cell in self._column)
        return any(text.isdecimal() and text.strip("0") for text in texts)
