"""Reading a remittance file into payments, each checked against its stated total."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from sellerhub.errors import Problem
from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST, Dates
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table
from sellerhub.ui import words
from vendor_invoices import money
from vendor_invoices.models.invoices import number_key
from vendor_invoices.remittances import tables
from vendor_invoices.remittances.advice import Advice, Item

LONGEST_NUMBER = 100
_AMOUNTS = ("total", "paid", "discount", "withheld", "remaining")
_VOID = re.compile(r"void|cancel|fail|reject|return|unsuccessful", re.IGNORECASE)
_THOUSANDS = re.compile(r"(?<=\d)[.,](?=\d{3}(?!\d))")
_AGAIN = "Export the payment again, and import the file as it comes"


@dataclass(frozen=True)
class Remittance:
    payments: list[Advice]
    notes: list[str]


def read(table: Table, data: bytes, *, date_order: str = "", decimal_mark: str = "") -> Remittance:
    """Raises a Problem unless every payment in the file is whole."""
    totals, placed = tables.split(table, data)
    if not totals.rows:
        raise Problem(
            f"{table.name} states no payment's total, so its rows cannot be checked. It needs the "
            "table with “Payment Number” and “Amount in Invoice Currency”, or an emailed advice's "
            "“Payment number:” and “Payment amount:”."
        )
    # A sum that someone has added below the rows names no invoice.
    placed = [pair for pair in placed if table.text(pair[0], "invoice")]
    table = replace(table, rows=[row for row, _ in placed])
    currencies = {totals.text(row, "currency").upper() for row in totals.rows}
    proven = (Dates(one, "date", one.rows).proven_order for one in (totals, table))
    known_order = date_order or next(filter(None, proven), "")
    order = known_order or (MONTH_FIRST if currencies <= {"USD", "CAD"} else DAY_FIRST)
    is_whole = not any(map(money.places, currencies))
    stated, rows = (_Reader(one, order, decimal_mark, is_whole) for one in (totals, table))

    payments: dict[str, Advice] = {}
    for row in stated.table.rows:
        advice = stated.advice(row)
        if payments.setdefault(advice.number, advice) != advice:
            raise totals.problem(row, "payment", f"is there twice, and differs. {_AGAIN}")
    for row, (_, above) in zip(rows.table.rows, placed, strict=True):
        is_labelled = above and not table.text(row, "payment")
        number = stated.payment(above) if above and is_labelled else rows.payment(row)
        if number not in payments:
            raise table.problem(row, "payment", f"is a payment with no stated total. {_AGAIN}")
        if table.text(row, "currency").upper() not in ("", payments[number].currency):
            raise table.problem(row, "currency", f"is not its payment's currency. {_AGAIN}")
        payments[number].items.append(rows.item(row))
    found = list(payments.values())
    _require_totals(table.name, found)
    return Remittance(found, [] if known_order else _date_note(totals, order))


class _Reader:
    """Reads the values of either table."""

    def __init__(self, table: Table, order: str, mark: str, is_whole: bool) -> None:
        """`is_whole`: the currency has no cents, so that 1,250 is above a thousand."""
        amounts = {table.columns[role] for role in _AMOUNTS if role in table.columns}

        def bare(text: str) -> str:
            return (_THOUSANDS.sub("", text) if is_whole else text).replace("*", "").strip()

        def without_marks(row: Row) -> Row:
            cells = [
                bare(cell) if index in amounts and isinstance(cell, str) else cell
                for index, cell in enumerate(row.cells)
            ]
            return Row(row.number, cells)

        self.table = table = replace(table, rows=[without_marks(row) for row in table.rows])
        self._dates = Dates(table, "date", table.rows, order=order)
        self._numbers = {
            role: Numbers(table, role, table.rows, mark=mark, can_choose=True) for role in _AMOUNTS
        }

    def advice(self, row: Row) -> Advice:
        number, currency = self.payment(row), self.table.text(row, "currency").upper()
        if not re.fullmatch("[A-Z]{3}", currency):
            raise self.table.problem(row, "currency", "is not a currency. Write one such as USD")
        if not (paid_on := self._dates.read(row)):
            raise self.table.problem(row, "date", "is not a date. Write it like 2027-01-31")
        is_void = bool(_VOID.search(self.table.text(row, "status")))
        return Advice(number, paid_on, currency, self._amount(row, "total"), is_void=is_void)

    def item(self, row: Row) -> Item:
        amount = self._amount(row, "paid")
        allowed = self._magnitude(row, "discount") + self._magnitude(row, "withheld")
        return Item(
            reference=self._identifier(row, "invoice"),
            amount=amount,
            dated=self._dates.read(row),
            description=self.table.text(row, "description")[:500],
            allowed=-allowed if amount < 0 else allowed,
            remaining=self._magnitude(row, "remaining"),
        )

    def payment(self, row: Row) -> str:
        """The payment's number, the same whether or not a spreadsheet took it for a quantity."""
        if "payment" not in self.table.columns:
            text = f"{self.table.name} does not say which payment each row is of: choose a column."
            raise self.table.unclear(text, "payment")
        number = self._identifier(row, "payment")
        if re.fullmatch(r"\d{1,3}([,. ']\d{3})+|\d+", number):
            return number_key(number)
        return number.upper()

    def _identifier(self, row: Row, role: str) -> str:
        text = re.sub(r"^(\d{5,})[.,]00?$", r"\1", self.table.identifier(row, role))
        if not number_key(text) or len(text) > LONGEST_NUMBER:
            rule = f"needs a letter or digit, and at most {LONGEST_NUMBER} characters. Correct it"
            raise self.table.problem(row, role, rule)
        return text

    def _amount(self, row: Row, role: str) -> Decimal:
        if (amount := self._numbers[role].read(row)) is None:
            if self.table.text(row, role) != "-":  # an accounting format's zero
                raise self.table.problem(row, role, f"is not an amount. {_AGAIN}")
            return Decimal()
        return money.to_places(amount)

    def _magnitude(self, row: Row, role: str) -> Decimal:
        return money.to_places(abs(self._numbers[role].read(row) or Decimal()))


def _require_totals(name: str, payments: Sequence[Advice]) -> None:
    wrong = [
        f"The rows of payment {one.number} add up to {money.in_words(found, one.currency)}, but "
        f"its total is {money.in_words(one.total, one.currency)}."
        for one in payments
        if (found := sum((item.amount for item in one.items), Decimal())) != one.total
        and not one.is_void
    ]
    if wrong:
        more = f" So with {words.count(len(wrong) - 3, 'more payment')}." if wrong[3:] else ""
        raise Problem(f"Nothing in {name} was imported. {' '.join(wrong[:3])}{more} {_AGAIN}.")


def _date_note(totals: Table, order: str) -> list[str]:
    """Say which way the dates were read, if that matters."""

    def days(way: str) -> list[date | None]:
        return list(map(Dates(totals, "date", totals.rows, order=way).read, totals.rows))

    if days(DAY_FIRST) == days(MONTH_FIRST):
        return []
    return [
        f"Dates such as {totals.text(totals.rows[0], 'date')} are read {order.replace('-', ' ')}, "
        "as is usual with this currency. If that is wrong, choose the date order."
    ]
