"""The columns of a product file that say how a product is packed and taxed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from sellerhub.sheets import headings
from sellerhub.sheets.cells import Row
from sellerhub.sheets.kinds import Role, Words, has_digit
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table
from vendor_orders.models.packing import SIDES

# Each unit's spellings, with the unit that is stored and the factor to it.
_SPELLINGS = {
    "weight_unit": {
        "lb|lbs|pounds?": ("lb", "1"),
        "oz|ounces?": ("lb", "0.0625"),
        "kgs?|kilos?|kilograms?": ("kg", "1"),
        "g|grams?": ("kg", "0.001"),
    },
    "size_unit": {
        "in|inch|inches": ("in", "1"),
        "ft|feet": ("in", "12"),
        "cm|centimet(?:re|er)s?": ("cm", "1"),
        "mm|millimet(?:re|er)s?": ("cm", "0.1"),
        "m|met(?:re|er)s?": ("cm", "100"),
    },
}
_UNIT_ROLES = {"carton_weight": "weight_unit", **dict.fromkeys(SIDES, "size_unit")}
_WITH_UNIT = re.compile(r"(.*\d) ?([a-zA-Z]+|%)\.?")
_STEP, _LARGEST = Decimal("0.001"), 99_999
_CARTON = "carton|case|box|outer|karton"


def _has_no_number(_heading: str, texts: Sequence[str]) -> bool:
    return bool(texts) and not any(map(has_digit, texts))


def _measure(name: str, words: str) -> Role:
    # A bare "Weight" is usually that of one unit, so only a person names such a column.
    label = f"Carton {name}"
    unless = "net|unit|units|uom|inner|pallet|per"
    return Role(label, [label, Words(_CARTON, words)], unless=unless, is_wrong=_has_no_number)


PER_CARTON = Role(
    "Units per carton",
    ["Units per carton", "Carton qty", Words("(?:units|quantity|pcs|pieces|items) per carton")],
    fits=has_digit,
)
ROLES = {
    "weight_unit": Role("Weight unit", ["Weight unit", Words("weight", "unit|uom")], unless="per"),
    "size_unit": Role("Size unit", ["Size unit", Words("size|dimensions?|length", "unit|uom")]),
    "carton_weight": _measure("weight", "weight|wt|gewicht"),
    "carton_length": _measure("length", "length|depth|lange"),
    "carton_width": _measure("width", "width|breite"),
    "carton_height": _measure("height", "height|hohe"),
    "needs_lot": Role(
        "Needs lot and expiry",
        ["Needs lot and expiry", Words("lot|expiry", "needs?|required|tracked|controlled")],
        unless="date|days",
    ),
    "tax_rate": Role(
        "Tax rate", ["Tax rate", "VAT rate", "GST rate", "MwSt-Satz"], is_wrong=_has_no_number
    ),
}


class PackingColumns:
    """Reads a row's weight, size and tax rate.

    A figure's unit is in its cell, in a column of units, or in its heading.
    """

    def __init__(self, table: Table) -> None:
        self._table = table
        self._figures = [role for role in (*_UNIT_ROLES, "tax_rate") if role in table.columns]
        self._bare = {row.number: self._without_units(row) for row in table.rows if self._figures}
        rows = list(self._bare.values())
        self._numbers = {role: Numbers(table, role, rows) for role in self._figures}
        self._unitless: dict[str, None] = {}

    @property
    def notes(self) -> list[str]:
        if not self._unitless:
            return []
        return [
            f"Figures with no unit in {', '.join(self._unitless)} were not used: add the unit to "
            "the heading, as in Carton weight (kg) or Carton length (in)."
        ]

    def read(self, row: Row) -> Iterator[tuple[str, object, str]]:
        """Each product field that the row gives, with its value and its column's role."""
        units: dict[str, str] = {}
        for role in self._figures:
            if not (number := self._numbers[role].read(self._bare[row.number])):
                # A rate of 0 is a rate, while an ERP writes a weight of 0 for one that it lacks.
                yield role, number if role == "tax_rate" else None, role
            elif role == "tax_rate":
                yield role, self._rate(row, number), role
            elif found := self._unit(row, role):
                unit, factor = found
                if units.setdefault(_UNIT_ROLES[role], unit) != unit:
                    raise self._table.problem(row, role, "is in another unit than the other sides")
                if not _STEP <= number * factor <= _LARGEST:
                    raise self._table.problem(row, role, "cannot be right for a carton. Correct it")
                yield role, _plain(number * factor), role
                yield _UNIT_ROLES[role], unit, role
        sides = [role for role in self._figures if role in SIDES]
        given = [role for role in sides if self._numbers[role].read(self._bare[row.number])]
        if "size_unit" in units and len(given) < len(SIDES):
            words = "needs the carton's length, width and height together. Give all three"
            raise self._table.problem(row, given[0], words)

    def _without_units(self, row: Row) -> Row:
        cells = list(row.cells)
        for role in self._figures:
            if found := _WITH_UNIT.fullmatch(self._table.text(row, role)[:100]):
                cells[self._table.columns[role]] = found[1]
        return replace(row, cells=cells)

    def _unit(self, row: Row, role: str) -> tuple[str, Decimal] | None:
        table, unit_role = self._table, _UNIT_ROLES[role]
        spellings = _SPELLINGS[unit_role]
        in_cell = _WITH_UNIT.fullmatch(table.text(row, role)[:100])
        if text := in_cell[2] if in_cell else table.text(row, unit_role):
            if found := _unit_named(headings.key(text[:100]), spellings):
                return found
            known = "kg or lb" if role == "carton_weight" else "cm or in"
            words = f"is in a unit that is not known. Use {known}"
            raise table.problem(row, role if in_cell else unit_role, words)
        # The last word, since "in" is also a word of "Length in cm".
        if not (
            found := _unit_named(headings.words(table.label(role)).rpartition(" ")[2], spellings)
        ):
            self._unitless[table.label(role)] = None
        return found

    def _rate(self, row: Row, rate: Decimal) -> Decimal:
        if not 0 < rate <= 100:
            raise self._table.problem(row, "tax_rate", "must be from 0 to 100 percent. Correct it")
        if rate < 1 and "%" not in self._table.text(row, "tax_rate"):
            percent = _plain(rate * 100)
            words = f"could mean {percent}% or {_plain(rate)}%. Write {percent} as a plain number"
            raise self._table.problem(row, "tax_rate", f"{words}, or {_plain(rate)}% as text")
        return _plain(rate)


def _unit_named(word: str, spellings: Mapping[str, tuple[str, str]]) -> tuple[str, Decimal] | None:
    matching = (one for pattern, one in spellings.items() if re.fullmatch(pattern, word))
    return next(((unit, Decimal(factor)) for unit, factor in matching), None)


def _plain(number: Decimal) -> Decimal:
    """Rounded as it is stored, without zeros at the end."""
    return Decimal(f"{number.quantize(_STEP).normalize():f}")
