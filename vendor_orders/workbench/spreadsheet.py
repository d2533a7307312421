"""The workbench as a workbook, and the differences in one that comes back."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import IO

from django.utils import timezone

from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import Dates
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table, read_table
from sellerhub.sheets.writing import FORMATS, Value
from vendor_orders.terms import LineAnswer, Reason
from vendor_orders.workbench import board, pins
from vendor_orders.workbench.pins import Edit, Mistake
from vendor_orders.workbench.proposals import Proposal
from vendor_orders.workbench.wants import Want

_EDITED = {
    "accepted": "Accept",
    "backordered": "Backorder",
    "backordered_on": "Backorder date",
    "rejected": "Reject",
    "reason": "Reason",
}
_REFERENCE = "Reference (do not edit)"
HEADINGS = [
    *["SKU", "Title", "ASIN", "Account", "PO", "Line", "Ship to", "Window end", "Cost", "Currency"],
    *["Free units", "Unit", "Units in each", "Ordered", *_EDITED.values(), "Why", _REFERENCE],
]
_COLUMNS = {role: [one] for role, one in {**_EDITED, "po": "PO", "reference": _REFERENCE}.items()}
_REASONS = {
    spelling.casefold(): reason.value for reason in Reason for spelling in (reason, reason.label)
}
_REFERENCE_FORM = re.compile(
    r"L(\d{1,18})/(\d+\.\d+)/(\d{1,10})/(\d{1,10})/(\d{4}-\d\d-\d\d)?/(\d{1,10})/(\w*)", re.ASCII
)


def reference(line: int, version: str, answer: LineAnswer) -> str:
    """A line, its version and its answer, as text that no spreadsheet reformats."""
    parts = (answer.accepted, answer.backordered, answer.backordered_on or "", answer.rejected)
    return "/".join(map(str, (f"L{line}", version, *parts, answer.reason)))


def from_reference(text: str) -> tuple[int, str, LineAnswer]:
    """Raises ValueError if it is none."""
    parts = _REFERENCE_FORM.fullmatch(text)
    if not parts or parts[7] not in ("", *Reason.values):
        raise ValueError(text)
    answer = LineAnswer(
        accepted=int(parts[3]),
        backordered=int(parts[4]),
        backordered_on=date.fromisoformat(parts[5]) if parts[5] else None,
        rejected=int(parts[6]),
        reason=parts[7],
    )
    return int(parts[1]), parts[2], answer


def _lines(rows: list[board.Row]) -> Iterator[list[Value]]:
    for row in rows:
        for want in row.wants:
            order, answer = want.order, want.answer or LineAnswer()
            yield [
                *(row.name if row.position else None, row.title, want.asin, order.account.name),
                *(order.number, want.key, order.ship_to),
                timezone.localdate(order.window_end) if order.window_end else None,
                *(want.cost, want.currency, row.free, want.unit, want.stock_size, want.amount),
                answer.accepted if want.answer else None,
                *(answer.backordered or None, answer.backordered_on, answer.rejected or None),
                *(answer.reason_in_words, want.hold or want.why),
                reference(want.pk, want.version, answer),
            ]


def write(out: IO[bytes], rows: list[board.Row], file_format: str) -> None:
    FORMATS[file_format].write(out, HEADINGS, _lines(rows))


@dataclass(frozen=True)
class Difference:
    row: int
    want: Want | None
    answer: LineAnswer | None = None  # None unpins
    mistake: str = ""

    @property
    def reference(self) -> str:
        assert self.want, "only a line that still waits can be changed"
        return reference(self.want.pk, self.want.version, self.answer or LineAnswer())


def as_edit(version: str, answer: LineAnswer) -> Edit:
    return Edit(version, lambda _proposal, _want: answer if answer.total else None)


def differences(proposal: Proposal, data: bytes, name: str) -> list[Difference]:
    """The rows that someone edited since the export. The others stay as they are now."""
    table = read_table(data, name=name, columns=_COLUMNS, required=["accepted", "reference", "po"])
    reader, wants = _Reader(table), {want.pk: want for want in proposal.wants}
    found, seen = [], dict[int, int]()
    for row in table.rows:
        if not (table.text(row, "reference") or table.text(row, "po")):
            continue  # a total, or a note
        try:
            pk, version, exported = from_reference(table.text(row, "reference"))
        except ValueError:
            words = "is not as it was exported. Export the workbench again, and edit that"
            raise table.problem(row, "reference", words) from None
        if seen.setdefault(pk, row.number) != row.number:
            raise table.problem(row, "po", f"repeats the line of row {seen[pk]}. Keep one of them")
        want, typed = wants.get(pk), reader.answer(row, exported)
        if want and not _is_same_order(table, row, want):
            words = "is beside another PO's reference. Sort whole rows, or export again"
            raise table.problem(row, "po", words)
        is_zeroed = not typed.total and table.cell(row, "accepted") != ""
        if typed == exported and not (is_zeroed and not exported.total):
            continue
        if want and (typed.total or is_zeroed):
            typed = _completed(proposal, want, typed, exported)
        try:
            answer = pins.checked(proposal, want, as_edit(version, typed))
            found.append(Difference(row.number, want, answer))
        except Mistake as mistake:
            found.append(Difference(row.number, want, mistake=str(mistake)))
    return found


def _is_same_order(table: Table, row: Row, want: Want) -> bool:
    number = table.text(row, "po").lstrip("0")
    looks_numeric = re.fullmatch(r"\d+E\d+", want.order.number)  # and a spreadsheet made it so
    return number == want.order.number.lstrip("0") or bool(looks_numeric)


def _completed(proposal: Proposal, want: Want, typed: LineAnswer, was: LineAnswer) -> LineAnswer:
    """Someone who changes Accept alone means the rest to follow."""
    rest_is_untouched = (typed.backordered, typed.rejected) == (was.backordered, was.rejected)
    if rest_is_untouched and typed.total != want.amount and typed.accepted <= (want.amount or 0):
        rest = proposal.completed(want, typed.accepted)
        typed = replace(typed, backordered=rest.backordered, rejected=rest.rejected)
    day = typed.backordered_on or proposal.restock_on(want)
    reason = typed.reason or proposal.reason(want)
    return replace(typed, backordered_on=day if typed.backordered else None, reason=reason)


class _Reader:
    def __init__(self, table: Table) -> None:
        self.table = table
        roles = ("accepted", "backordered", "rejected")
        self.amounts = {role: Numbers(table, role, table.rows) for role in roles}
        self.dates = Dates(table, "backordered_on", table.rows)

    def answer(self, row: Row, exported: LineAnswer) -> LineAnswer:
        table = self.table
        day, reason = self.dates.read(row), table.text(row, "reason").casefold()
        if table.text(row, "backordered_on") and not day:
            raise table.problem(row, "backordered_on", "is not a date. Write it like 2027-01-31")
        if reason and reason not in _REASONS:
            words = f"is not a reason. Write one of: {', '.join(map(str, Reason.labels))}"
            raise table.problem(row, "reason", words)
        read = {role: self._amount(row, role) for role in self.amounts}
        cells = {**read, "backordered_on": day, "reason": _REASONS.get(reason, "")}
        present = {role: value for role, value in cells.items() if role in table.columns}
        return replace(exported, **present)  # type: ignore[arg-type]

    def _amount(self, row: Row, role: str) -> int:
        number = self.amounts[role].read(row)
        if number is None and self.table.text(row, role).strip("-"):
            raise self.table.problem(row, role, "is not a number. Write one")
        if number and (number < 0 or number != int(number)):
            raise self.table.problem(row, role, "is not a whole number from 0. Correct it")
        return int(number or 0)
