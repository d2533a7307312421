"""Turning an export's table into POs. Makes no queries. What is unclear raises a Problem."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from sellerhub.errors import Problem
from sellerhub.sheets import cells
from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import Dates
from sellerhub.sheets.kinds import has_digit
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table
from sellerhub.spapi.vendor_shapes import Price
from sellerhub.text import as_key
from vendor_orders.po_exports import availability, columns, statuses, units
from vendor_orders.po_exports.rows import Export, ExportOrder, ExportRow, Layout, Status

_NUMBERS = ("requested", "accepted", "asn", "received", "cancelled", "case_size", "cost", "total")
_DATES = ("ordered_on", "window_start", "window_end")
_CURRENCY = re.compile(r"\b[A-Z]{3}(?![A-Z])|[€£₹]")
_SYMBOLS = {"€": "EUR", "£": "GBP", "₹": "INR"}
_BY_POSITION = "Not all the headings are known, so the 32 columns are read by their position."
_YES = ("yes", "y", "true", "oui", "ja", "1")


def read(table: Table, *, unit: str = "", date_order: str = "", decimal_mark: str = "") -> Export:
    """Read every PO. The other arguments are what a person chose, if anything."""
    rows = [row for row in table.rows if _is_line(table, row)]
    if not rows:
        raise Problem(f"{table.name} has no PO lines: export it again.")
    if table.kind is not columns.PO_EXPORT and len(columns.named_in(table.labels)) > columns.WIDTH:
        _require_unmoved(table, rows[0])
    by_number = defaultdict(list)
    for row in rows:
        by_number[_required(table, row, "po").upper()].append(row)
    reader = _Reader(table, rows, units.CHOICES.get(unit, ""), date_order, decimal_mark)
    orders = [reader.order(as_key(number), own) for number, own in by_number.items()]
    headings = [cells.as_text(cell) for cell in table.header.cells]
    layout = Layout(headings, table.columns, bool(table.sheet.separator), table.sheet.name)
    notes = [] if table.kind is columns.PO_EXPORT else [_BY_POSITION]
    return Export(table.name, layout, orders, notes + reader.notes)


def _require_unmoved(table: Table, row: Row) -> None:
    """The currency follows every quantity, so it shows whether an added column has moved them."""
    if not re.fullmatch("[A-Z]{3}", table.text(row, "currency")):
        words = "is no currency, and the columns are read by their position"
        raise table.problem(row, "currency", f"{words}. Delete the columns that were added")


def _is_line(table: Table, row: Row) -> bool:
    """False for a total or a remark, which has neither an ASIN nor a PO number."""
    number = table.text(row, "po")
    return bool(table.text(row, "asin")) or (has_digit(number) and number.isalnum())


def _required(table: Table, row: Row, role: str) -> str:
    if text := table.identifier(row, role):
        return text
    raise Problem(
        f"{table.name}, row {row.number}: {table.label(role)} is empty. Fill it in, or export the "
        "file again."
    )


class _Reader:
    def __init__(
        self, table: Table, rows: Sequence[Row], unit: str, date_order: str, decimal_mark: str
    ) -> None:
        self.table, self.unit = table, unit
        self.numbers = {
            role: Numbers(table, role, rows, mark=decimal_mark, can_choose=True)
            for role in _NUMBERS
        }
        # One column's 21/05 settles another's 02/06.
        proofs = {Dates(table, role, rows).proven_order for role in (*_DATES, "expected")} - {""}
        order = proofs.pop() if len(proofs) == 1 else date_order
        self.dates = {
            role: Dates(table, role, rows, order=order, can_choose=True) for role in _DATES
        }
        self.remarks: dict[str, list[int]] = defaultdict(list)  # the rows that each is about

    @property
    def notes(self) -> list[str]:
        return [
            f"Row {rows[0]}{f' and {len(rows) - 1:,} more' if rows[1:] else ''}: {text}"
            for text, rows in list(self.remarks.items())[:20]
        ]

    def order(self, number: str, rows: Sequence[Row]) -> ExportOrder:
        implied = statuses.implied((self._code(row), self._whole(row, "accepted")) for row in rows)
        named = [self._status(row) for row in rows]
        usual = next(filter(None, named), implied)
        lines = [self._line(row, status or usual) for row, status in zip(rows, named, strict=True)]
        seen = set()
        for line in lines:
            if line.asin in seen:
                text = "its ASIN is on the same PO twice. Each row counts as a line of its own."
                self.remarks[text].append(line.number)
            seen.add(line.asin)
        ordered_on, start, end = (self._earliest(rows, role) for role in _DATES)
        kind = self._shared(rows, "window_kind").lower()
        return ExportOrder(
            number=number,
            vendor_code=self._shared(rows, "vendor_code"),
            ship_to=self._shared(rows, "ship_to"),
            ordered_on=ordered_on,
            window_kind=next((one for one in ("ship", "delivery") if one in kind), ""),
            window_start=start,
            window_end=end,
            rows=lines,
        )

    def _line(self, row: Row, status: Status) -> ExportRow:
        table, code = self.table, self._code(row)
        if (amount := self._whole(row, "requested")) is None:
            raise table.problem(row, "requested", "is no quantity. Fill it in")
        cost = self.numbers["cost"].read(row)
        size, total = self._whole(row, "case_size") or 0, self.numbers["total"].read(row)
        ordered = units.ordered(table, row, amount, size, cost=cost, total=total, chosen=self.unit)
        accepted, asn, received, cancelled = (
            units.like_ordered(table, row, role, self._whole(row, role), size, ordered.unit)
            for role in ("accepted", "asn", "received", "cancelled")
        )
        if status is Status.CONFIRMED and "accepted" not in table.columns:
            text = "its PO is confirmed, but no column gives its accepted quantity. Choose one."
            self.remarks[text].append(row.number)
        if status is Status.UNCONFIRMED and accepted:
            text = "it has an accepted quantity, but its PO is unconfirmed, so that does not count."
            self.remarks[text].append(row.number)
        if status is Status.UNCONFIRMED and cancelled:
            text = "its cancelled quantity is not taken off. Check that line in Vendor Central."
            self.remarks[text].append(row.number)
        width = len(table.header.cells)
        return ExportRow(
            number=row.number,
            cells=[*row.cells, *[""] * width][:width],
            asin=self._asin(row),
            external_id=self._code_of_product(row, "external_id"),
            vendor_sku=self._code_of_product(row, "sku") or self._code_of_product(row, "model"),
            status=status,
            ordered=ordered,
            accepted=0 if accepted is None and code in availability.REJECTED else accepted,
            asn=asn,
            received=received,
            cancelled=cancelled,
            is_only_filled_in=bool(accepted)
            and not (table.text(row, "status") or self._whole(row, "received"))
            and table.text(row, "remaining") == "0",
            cost=Price(cost, self._currency(row)),
            backorder_allowed=code in availability.BACKORDERED
            or table.text(row, "backorder").lower() in _YES,
        )

    def _whole(self, row: Row, role: str) -> int | None:
        number = self.numbers[role].read(row)
        if number is not None and (number < 0 or number % 1):
            raise self.table.problem(row, role, "is not a whole number of 0 or more. Correct it")
        return None if number is None else int(number)

    def _code(self, row: Row) -> str:
        return availability.code_of(self.table.text(row, "availability"))

    def _status(self, row: Row) -> Status | None:
        text = self.table.text(row, "status")
        if text and not statuses.named(text):
            remark = f"the status “{text[:40]}” is not known, so the accepted quantities decide."
            self.remarks[remark].append(row.number)
        return statuses.named(text)

    def _asin(self, row: Row) -> str:
        asin = _required(self.table, row, "asin").upper()
        if not (asin.isascii() and asin.isalnum()):
            raise self.table.problem(
                row, "asin", "is no ASIN. Correct it, or choose another column"
            )
        # A book's ASIN is its ISBN, whose leading zeros a spreadsheet drops.
        return asin.zfill(10) if asin.isdecimal() else as_key(asin)

    def _code_of_product(self, row: Row, role: str) -> str:
        if self.table.is_mangled(row, role):
            text = f"a spreadsheet has spoilt its {self.table.label(role)}, so that is not used."
            self.remarks[text].append(row.number)
            return ""
        return as_key(self.table.text(row, role))

    def _currency(self, row: Row) -> str:
        text = self.table.text(row, "currency").upper() or self.table.text(row, "cost")
        return _SYMBOLS.get(found[0], found[0]) if (found := _CURRENCY.search(text)) else ""

    def _shared(self, rows: Sequence[Row], role: str) -> str:
        """The code that all of a PO's rows have in this column."""
        first = ""
        for row in rows:
            code = availability.code_of(self.table.text(row, role))
            if first and code and code != first:
                words = (
                    f"differs from “{first[:40]}” on another row of that PO. Correct one of them"
                )
                raise self.table.problem(row, role, words)
            first = first or code
        return as_key(first)

    def _earliest(self, rows: Sequence[Row], role: str) -> date | None:
        days = {self.table.text(row, role): row for row in reversed(rows)}
        for text, row in days.items():
            if has_digit(text) and not self.dates[role].read(row):
                raise self.table.problem(row, role, "is no date. Write it like 2027-01-31")
        return min(filter(None, map(self.dates[role].read, days.values())), default=None)
