"""Reading a tracking file into lines. `tracking_plan` turns the lines into shipments."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from seller_orders import file_columns
from seller_orders.shipments import carriers, tracking_numbers
from sellerhub.errors import Problem
from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST, Dates
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table, read_table

# Read the other way round, a date moves by about a month or more.
RECENT = timedelta(days=10)
LONGEST_NAME = 60

_COLUMNS = {
    "order": file_columns.ORDER,
    "tracking": file_columns.TRACKING,
    "carrier": ["Carrier", "Carrier code", "Shipping carrier", "Courier", "Versanddienstleister"],
    "carrier_name": ["Carrier name", "Courier name"],
    "method": ["Ship method", "Shipping method", "Shipping service", "Service"],
    "item_id": ["Order item id", "Amazon order item id", "Order item code"],
    "sku": ["SKU", "Seller SKU", "Merchant SKU", "Item SKU", "MSKU"],
    "quantity": ["Quantity shipped", "Shipped quantity", "Quantity", "Item quantity", "Menge"],
    "date": ["Ship date", "Shipping date", "Shipped date", "Date shipped", "Shipped at"],
    "void": ["Void", "Voided", "Void flag", "Void indicator", "Label voided"],
}
_NOT_VOID = ("", "n", "no", "false", "f", "0", "-")


@dataclass(frozen=True)
class Line:
    number: int
    order_id: str = ""
    tracking: str = ""
    carrier: str = ""
    method: str = ""
    item_id: str = ""
    sku: str = ""
    quantity: int | None = None
    day: str = ""  # in ISO 8601
    error: str = ""
    shared_was_shown: bool = False  # a preview warned that other orders have its number


def read(data: bytes, *, name: str, carrier: str = "") -> list[Line]:
    """`carrier` is for the rows that name none."""
    table = read_table(data, name=name, columns=_COLUMNS, required=["order", "tracking"])
    file_columns.require_size(table)
    if not carrier and not table.columns.keys() & {"carrier", "carrier_name"}:
        raise Problem(f"{name} has no column headed “Carrier”: add one, or name the carrier.")
    reader = _Reader(table, carrier)
    return [reader.line(row) for row in table.rows]


class _Reader:
    def __init__(self, table: Table, carrier: str) -> None:
        self._table, self._usual_carrier = table, carrier
        self._numbers = Numbers(table, "quantity", table.rows)
        self._dates = {
            order: Dates(table, "date", table.rows, order=order)
            for order in ("", DAY_FIRST, MONTH_FIRST)
        }

    def line(self, row: Row) -> Line:
        table, order_id = self._table, ""
        try:
            order_id = file_columns.order_id(table, row)
            return Line(
                row.number,
                order_id,
                tracking=self._tracking(row, order_id),
                carrier=self._carrier(row),
                method=" ".join(table.text(row, "method").split())[:LONGEST_NAME],
                item_id=table.identifier(row, "item_id"),
                sku=table.text(row, "sku"),
                quantity=self._quantity(row),
                day=day.isoformat() if (day := self._day(row)) else "",
            )
        except Problem as problem:
            return Line(row.number, order_id, error=file_columns.by_row(table, problem))

    def _lacks(self, row: Row, what: str) -> str:
        raise Problem(f"Row {row.number}: it has no {what}. Fill one in.")

    def _tracking(self, row: Row, order_id: str) -> str:
        table = self._table
        if table.text(row, "void").lower() not in _NOT_VOID:
            raise table.problem(row, "void", "marks the label as void. Remove that label's rows")
        code = file_columns.code(table, row, "tracking") or self._lacks(row, "tracking number")
        number = tracking_numbers.normalize(code)
        # `shipping.check` would refuse it too, but could not name the cell.
        if refusal := tracking_numbers.why_not(number, order_id):
            raise table.problem(row, "tracking", refusal)
        return number

    def _carrier(self, row: Row) -> str:
        given = [self._table.text(row, role) for role in ("carrier", "carrier_name")]
        names = filter(carriers.is_named, [*given, self._usual_carrier])
        return carriers.normalize(next(names, "") or self._lacks(row, "carrier"))[:LONGEST_NAME]

    def _quantity(self, row: Row) -> int | None:
        number = self._numbers.read(row)
        if not self._table.text(row, "quantity"):
            return None
        if number is None or number < 0 or number != int(number):
            raise self._table.problem(row, "quantity", "is no whole number of units. Correct it")
        return int(number)

    def _day(self, row: Row) -> date | None:
        if not self._table.text(row, "date"):
            return None
        try:
            day = self._dates[""].read(row)
        except Problem:
            today = timezone.localdate()
            both = (self._dates[order].read(row) for order in (DAY_FIRST, MONTH_FIRST))
            day = next((one for one in both if one and abs(today - one) <= RECENT), None)
        if not day:
            raise self._table.problem(row, "date", "is no clear date. Write it like 2027-01-31")
        return day
