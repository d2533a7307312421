"""Reading a tracking file into lines. `tracking_plan` turns the lines into shipments."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from django.utils import timezone

from seller_orders import codes, file_columns
from seller_orders.models import Package
from seller_orders.shipments import carriers, label_status, tracking_numbers
from sellerhub.bulk import Among
from sellerhub.errors import Problem
from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST, Dates
from sellerhub.sheets.kinds import FileKind, Role, Words, has_digit, has_letter
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table

# Read the other way round, a date moves by about a month or more.
RECENT = timedelta(days=10)
LONGEST_NAME = 60

_CARRIER = "carrier|courier|transporteur|transportista|corriere|spediteur|frachtfuhrer"
_NOT_THE_CARRIER = (
    "service|method|fee|cost|account|status|requested|preferred|url|ref\\w*|type|number"
)
_SHIPPED = "shipped|dispatched|despatched|fulfilled|sent"
_SHIPPING = "ship|shipping|shipment|dispatch|despatch|fulfill?ment|pickup|pick up|collection|mail"

KIND = FileKind(
    "tracking",
    {
        "order": file_columns.ORDER,
        "tracking": replace(file_columns.TRACKING, required=True),
        "carrier": Role(
            "Carrier",
            [
                *["Carrier", "Carrier code", "Shipping carrier", "Courier", "Versanddienstleister"],
                "配送業者コード",
                Words(_CARRIER),
                Words("shipping|shipment|tracking|delivery", "provider"),
                Words("tracking", "company"),  # a "Shipping company" is the buyer's
                Words("^provider$"),
            ],
            unless=f"name|id|to|recipient|address|{_NOT_THE_CARRIER}",
            fits=has_letter,
        ),
        "carrier_name": Role(
            "Carrier name",
            ["Carrier name", "Courier name", "配送業者名", Words(_CARRIER, "name")],
            unless=_NOT_THE_CARRIER,
            fits=has_letter,
        ),
        "method": Role(
            "Ship method",
            [
                *["Ship method", "Shipping method", "Shipping service", "Service", "配送方法"],
                Words("shipment|shipping|carrier|courier", "service|method"),
                Words("service"),
            ],
            unless="requested|fee|cost|charges?|code|id|customer|options?|extra",
            fits=has_letter,
        ),
        "item_id": Role(
            "Order item id",
            ["Order item id", "Amazon order item id", "Order item code", "注文商品番号"],
        ),
        "sku": Role(
            "SKU",
            ["SKU", "Seller SKU", "Merchant SKU", "Item SKU", "MSKU", Words("sku")],
            unless="warehouse|internal|fulfill?ment|supplier|parent|count|number of",
        ),
        "quantity": Role(
            "Quantity",
            [
                *["Quantity shipped", "Shipped quantity", "Quantity", "Item quantity", "Menge"],
                "出荷数",
                Words("quantity|units", _SHIPPED),
                Words("quantity", "item|lineitem|line|product"),
            ],
            unless="total|ordered|refunded|remaining|not",
            fits=has_digit,
        ),
        "date": Role(
            "Ship date",
            [
                *["Ship date", "Shipping date", "Shipped date", "Date shipped", "Shipped at"],
                *["Versanddatum", "Date d'expédition", "Fecha de envío", "出荷日"],
                *["Expédié le", "Versendet am"],
                Words(_SHIPPED, "date|datetime|on|at"),
                Words(_SHIPPING, "date|datetime"),
            ],
            unless="by|due|latest|earliest|expected|estimated|promised|requested|planned|deadline|"
            r"deliver\w*|created?|void\w*|cancel\w*|refund\w*|hold|email|notification|order date",
            fits=has_digit,
        ),
        "void": label_status.VOID,
        "status": label_status.STATUS,
    },
    file_columns.MOST_ROWS,
)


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


@dataclass(frozen=True)
class TrackingFile:
    lines: list[Line]
    voided: list[str]  # a sentence for each label that is left out


def read(table: Table, *, carrier: str = "") -> TrackingFile:
    """`carrier` is for the rows that name none."""
    if not carrier and not table.columns.keys() & {"carrier", "carrier_name"}:
        text = f"{table.name} has no column headed “Carrier”: add one, or name the carrier."
        raise table.unclear(text, "carrier")
    reader = _Reader(table, carrier)
    marks = {row.number: mark for row in table.rows if (mark := _void_mark(table, row))}
    # WorldShip writes a voided label twice: once as bought, and once as void.
    numbers = {row.number: _number(table, row) for row in table.rows}
    void = {numbers[row] for row in marks} - {""}
    lines = [
        reader.line(row)
        for row in table.rows
        if row.number not in marks and numbers[row.number] not in void
    ]
    live = {line.order_id for line in lines} - {""}
    confirmed = set(
        Package.objects.active().filter(Among("tracking", void)).values_list("tracking", flat=True)
    )
    voided = []
    for row in (row for row in table.rows if row.number in marks):
        text, number = f"Row {row.number}: {marks[row.number]}", numbers[row.number]
        order_id = codes.as_order_id(codes.normalize(table.text(row, "order")))
        if not number and order_id in live:
            error = f"{text}, but gives no tracking number. Remove that label's rows."
            lines.append(Line(row.number, order_id, error=error))
        elif number in confirmed:
            voided.append(f"{text}, but {number} is confirmed already: correct it at Amazon.")
        else:
            voided.append(f"{text}, so {number or 'it'} is left out.")
    return TrackingFile(lines, voided)


def _void_mark(table: Table, row: Row) -> str:
    marks = (f"“{text[:80]}” in {label}" for label, text, voids in table.statuses(row) if voids)
    return next((f"{mark} marks the label as void" for mark in marks), "")


def _number(table: Table, row: Row) -> str:
    """The row's tracking number, or "" if it has none that can be read."""
    try:
        text = file_columns.code(table, row, "tracking")
    except Problem:
        return ""
    return tracking_numbers.normalize(text) if has_digit(text) else ""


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
