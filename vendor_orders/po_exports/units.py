"""Deciding whether an export's quantities are cases or single units. Amazon does not say."""

from decimal import Decimal

from sellerhub.errors import Problem
from sellerhub.sheets.cells import Row
from sellerhub.sheets.kinds import Words
from sellerhub.sheets.reading import Table
from sellerhub.spapi.vendor_shapes import CASES, EACHES, Quantity

CHOICES = {"eaches": EACHES, "units": EACHES, "cases": CASES}
_IN_HEADING = {
    EACHES: Words("units?|eaches|unites|einheiten|stuck|unidades|unita"),
    CASES: Words("cases|cartons|kartons|cajas"),
}
_ROUNDING = Decimal("0.005")  # of a total, as a share


class UnknownUnit(Problem):
    """A person has to say whether the quantities are cases or single units."""


def _in_heading(heading: str) -> str:
    return next((unit for unit, words in _IN_HEADING.items() if words.are_in(heading)), "")


def like_ordered(
    table: Table, row: Row, role: str, amount: int | None, size: int, unit: str
) -> int | None:
    """Another column's amount in the `unit` of the order, since its heading may name its own."""
    if not amount or size <= 1 or _in_heading(table.label(role)) in ("", unit):
        return amount
    if unit == EACHES:
        return amount * size
    if amount % size:
        raise table.problem(row, role, f"is not a whole number of cases of {size:,}. Correct it")
    return amount // size


def ordered(
    table: Table,
    row: Row,
    amount: int,
    size: int,
    *,
    cost: Decimal | None,
    total: Decimal | None,
    chosen: str,
) -> Quantity:
    """The row's quantity with its unit, by its heading, by its total, or else as a person chose.

    A total of quantity times cost proves nothing, because the cost may be that of a case.
    """
    unit = _in_heading(table.label("requested"))
    if not size and (unit or chosen) == CASES and (unit or "case_size" not in table.columns):
        raise table.problem(
            row, "requested", "is a number of cases, and the row has no case size. Add one"
        )
    if size <= 1:
        return Quantity(amount, EACHES)
    if not unit and cost and total and abs(amount * size * cost - total) <= total * _ROUNDING:
        unit = CASES
    if not (unit := unit or chosen) and amount:
        words = (
            f"could be {amount:,} units, or {amount:,} cases of {size:,}. Look at that PO in "
            "Vendor Central, and say which unit the file uses"
        )
        raise UnknownUnit(str(table.problem(row, "requested", words)))
    return Quantity(amount, CASES, size) if unit == CASES else Quantity(amount, EACHES)
