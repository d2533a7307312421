"""From a stock file's table to one entry per SKU. Nothing here touches the database."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from sellerhub.errors import Problem
from sellerhub.sheets import headings
from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import Dates
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table
from sellerhub.text import as_key
from sellerhub.ui.words import count
from vendor_orders.models import Source
from vendor_orders.products import codes, sku_variants
from vendor_orders.products.sku_variants import PLACE_ROLES
from vendor_orders.stock_files import columns, corruption, product_rows, profiles, statuses, units

_UNFIT_PLACE = "stock in a place such as Quarantine, counted unless you choose the warehouses"
_SPLIT = "a quantity that a comma may have cut short (write 1,250 in quotation marks)"


@dataclass
class Entry:
    quantity: int | None = None  # in single units, and below 0 if the file says so
    is_partial: bool = False
    title: str = ""
    restock_on: date | None = None
    case_size: int | None = None
    price: Decimal | None = None
    codes: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class StockFile:
    entries: dict[str, Entry]
    notes: list[str]
    has_restock_dates: bool
    unsized: list[str]  # units that count as one each, until a person gives their size


def warehouses_in(table: Table, rows: Sequence[Row]) -> list[str]:
    return sorted({table.text(row, "warehouse") for row in rows} - {""})


def read(table: Table, source: Source, case_sizes: Mapping[str, int | None]) -> StockFile:
    rows, nameless = product_rows.products_in(table)
    if not rows:
        raise Problem(f"{table.name} has no product below its headings: export it again.")
    reader = _Reader(table, rows, source)
    reader.remarks["no SKU, and left out"] += nameless
    reader.remarks[_SPLIT] += corruption.split_quantities(table, rows)
    by_sku = defaultdict(list)
    for row in rows:
        by_sku[as_key(table.identifier(row, "sku"))].append(row)
    products, respelled = sku_variants.merged(table, by_sku, case_sizes)
    entries = {sku: reader.entry(own, case_sizes.get(sku)) for sku, own in products.items()}
    notes = [
        f"{count(len(some), 'row')} with {what}: row{'s' if some[1:] else ''} "
        f"{', '.join(str(row.number) for row in some[:5])}{' and more' if some[5:] else ''}."
        for what, some in reader.remarks.items()
        if some
    ]
    notes += [f"No row is in the warehouse “{name}”: check its spelling." for name in reader.unseen]
    notes += respelled + _unshare(entries)
    return StockFile(entries, notes, "restock" in table.columns, list(reader.unsized.values()))


def _unshare(entries: dict[str, Entry]) -> list[str]:
    """Drop each code that the file gives to two SKUs, and return notes that say so."""
    owners = defaultdict(list)
    for sku, entry in entries.items():
        for code in entry.codes:
            owners[code].append(sku)
    shared = {code: skus for code, skus in owners.items() if len(skus) > 1}
    for entry in entries.values():
        entry.codes -= shared.keys()
    return [
        f"{code} stands beside both {skus[0]} and {skus[1]}, so it matches neither."
        for code, skus in list(shared.items())[:5]
    ]


class _Reader:
    def __init__(self, table: Table, rows: Sequence[Row], source: Source) -> None:
        self.table, self.source = table, source
        self.remarks: dict[str, list[Row]] = defaultdict(list)
        self.unsized: dict[str, str] = {}
        self.quantities, self.sizes, self.prices = (
            Numbers(table, role, rows, mark=source.decimal_mark, can_choose=True)
            for role in ("quantity", "case_size", "price")
        )
        self.dates = Dates(table, "restock", rows, order=source.date_order, can_choose=True)
        self.heading_unit, self.unit_sizes = units.in_heading(table), profiles.unit_sizes(source)
        available = map(headings.key, columns.AVAILABLE)
        self.is_available = not {*headings.keys(table.label("quantity"))}.isdisjoint(available)
        self.counting = {name.casefold() for name in source.warehouses}
        found = {table.text(row, "warehouse").casefold() for row in rows}
        self.unseen = [name for name in source.warehouses if name.casefold() not in found]
        if self.counting and not self.counting & found:
            raise Problem(
                f"{table.name} names none of the warehouses that count "
                f"({', '.join(source.warehouses)}): choose the warehouses again."
            )

    def entry(self, rows: Sequence[Row], known_size: int | None) -> Entry:
        entry = Entry()
        for row in rows:
            self._describe(entry, row)
        figures = [
            self._eaches(row, entry.case_size or known_size)
            for row in self._distinct([row for row in rows if self._is_fit(row)])
            if not self.counting or self.table.text(row, "warehouse").casefold() in self.counting
        ]
        known = [figure for figure in figures if figure is not None]
        if known or not figures:
            total = round(sum(known, Decimal()), 4)  # floating point leaves 11.9999999 for 12
            entry.quantity, entry.is_partial = int(total), len(known) < len(figures)
            if total != entry.quantity:
                self.remarks["part of a unit, rounded down"].append(rows[0])
        return entry

    def _is_fit(self, row: Row) -> bool:
        found = list(self.table.statuses(row))
        unfit = [(heading, text) for heading, text, is_unfit in found if is_unfit]
        if unfit and self.is_available and all(statuses.may_be_the_products(*one) for one in unfit):
            self.remarks["a product that is blocked or on hold, counted as available"].append(row)
        elif unfit:
            self.remarks["stock that is damaged, blocked or on hold, not counted"].append(row)
            return False
        if not self.is_available and any(statuses.is_spoken_for(text) for _, text, _ in found):
            self.remarks["stock that is reserved or on order, counted all the same"].append(row)
        place = self.table.text(row, "warehouse")
        if place and not self.counting and statuses.is_unfit("", place):
            self.remarks[_UNFIT_PLACE].append(row)
        return True

    def _describe(self, entry: Entry, row: Row) -> None:
        table = self.table
        entry.title = entry.title or " ".join(table.text(row, "title").split())[:300]
        if day := self.dates.read(row):
            entry.restock_on = min(day, entry.restock_on or day)
        elif table.cell(row, "restock"):
            self.remarks["a restock date that is no date, taken as none"].append(row)
        entry.case_size = self._case_size(row) or entry.case_size
        if "price" in table.columns and (price := self.prices.read(row)) and price > 0:
            entry.price = price
        entry.codes.update(codes.asins_in(table.text(row, "asin")))
        if table.is_mangled(row, "barcode"):
            self.remarks["a barcode that a spreadsheet has rounded, not used"].append(row)
        elif barcode := codes.barcode(table.text(row, "barcode")):
            entry.codes.add(barcode)

    def _case_size(self, row: Row) -> int | None:
        size = self.sizes.read(row) if self.sizes.is_number(row) else None
        return int(size) if size and size >= 1 and size == int(size) else None

    def _unit_size(self, row: Row) -> units.Size:
        unit = self.heading_unit or self.table.text(row, "unit")
        usual = units.size_of(unit, is_heading=bool(self.heading_unit))
        size = self.unit_sizes.get(units.key(unit)) or usual
        if self.source.unit:
            chosen = units.CASE if self.source.unit == Source.Unit.CASES else 1
            if unit and size != chosen:
                what = self.source.get_unit_display().lower()
                self.remarks[f"another unit, counted in {what} as you chose"].append(row)
            return chosen
        if not size:
            self.unsized.setdefault(units.key(unit), unit[:40])
            self.remarks["a unit such as box or kg, each taken as one unit of its SKU"].append(row)
            return 1
        if size not in (1, units.CASE):
            self.remarks[f"“{unit[:40]}”, counted as {size:,} single units"].append(row)
        return size

    def _eaches(self, row: Row, case_size: int | None) -> Decimal | None:
        if not (quantity := self.quantities.read(row)):
            return quantity
        size = self._unit_size(row)
        eaches = quantity * (size if isinstance(size, int) else self._required(row, case_size))
        return self.quantities.bounded(row, eaches)

    def _required(self, row: Row, otherwise: int | None) -> int:
        if not (case_size := self._case_size(row) or otherwise):
            raise self.table.problem(
                row,
                "quantity",
                f"counts cases, and {self.table.text(row, 'sku')} has no case size. Add a column "
                "“Case size”, give the product one, or say that the file counts single units",
            )
        return case_size

    def _distinct(self, rows: Sequence[Row]) -> Sequence[Row]:
        """The rows that add up. Two for one place could be a recount as well as more stock."""
        if len(rows) < 2:
            return rows
        places: dict[tuple[str, ...], Row] = {}
        for row in rows:
            place = sku_variants.folded(self.table, row, *PLACE_ROLES)
            first = places.setdefault(place, row)
            if first is row or self._only_adds_a_code(first, row):
                continue
            # Where neither has stock, a recount and a sum agree.
            figures = [self.quantities.read(one) for one in (first, row)]
            if any(figures) and any((self.quantities.read(one) or 0) > 0 for one in rows):
                raise self._twice(first, row)
            if figures[0] is None:
                places[place] = row
        nowhere = places.pop(("",) * len(PLACE_ROLES), None)
        if not nowhere or not places:
            return [nowhere] if nowhere else list(places.values())
        # A row without a place, beside rows with one, is their subtotal if it equals their sum.
        parts = list(places.values())
        figure = self.quantities.read(nowhere)
        if "warehouse" not in self.table.columns:
            return [*parts, nowhere]
        if figure and figure != sum(self.quantities.read(row) or 0 for row in parts):
            raise self._twice(parts[0], nowhere)
        return parts

    def _only_adds_a_code(self, first: Row, row: Row) -> bool:
        asins = {self.table.text(one, "asin") for one in (first, row)} - {""}
        return len(asins) == 2 and self.quantities.read(first) == self.quantities.read(row)

    def _twice(self, first: Row, row: Row) -> Problem:
        ours, theirs = (self.table.text(one, "quantity") or "blank" for one in (row, first))
        return self.table.problem(
            row,
            "sku",
            f"is also on row {first.number} ({theirs} there, {ours} here), and no warehouse tells "
            "them apart. Keep one row, or add a Warehouse column if both count",
        )
