"""The Workbench as a workbook. `reimport` reads one that comes back edited."""

import re
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import IO

from django.utils import timezone

from sellerhub.sheets.writing import FORMATS, Value
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.workbench import board
from vendor_orders.workbench.manual_answers import Edit

EDITED = {
    "accepted": "Accept",
    "backordered": "Backorder",
    "backordered_on": "Backorder date",
    "rejected": "Reject",
    "reason": "Reason",
}
REFERENCE = "Reference (do not edit)"
HEADINGS = [
    *["SKU", "Title", "ASIN", "Account", "PO", "Line", "Ship to", "Window end", "Cost", "Currency"],
    *["Free units", "Unit", "Units in each", "Ordered", *EDITED.values(), "Why", REFERENCE],
]
_REFERENCE_FORM = re.compile(
    r"L(\d{1,18})/(\d+\.\d+)/(\d{1,10})/(\d{1,10})/(\d{4}-\d\d-\d\d)?/(\d{1,10})/(\w*)"
    r"(?:/(\w{0,16}))?",  # the workbook's id, which an earlier release did not write
    re.ASCII,
)


@dataclass(frozen=True)
class Reference:
    """A line and an answer to it, written as text that no spreadsheet reformats."""

    line: int
    version: str  # of the line
    answer: LineAnswer  # empty if there is none
    workbook: str  # an id that all rows of one export share

    @classmethod
    def parse(cls, text: str) -> "Reference":
        """Raises ValueError if the text is no reference."""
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
        return cls(int(parts[1]), parts[2], answer, parts[8] or "")

    def __str__(self) -> str:
        answer = self.answer
        parts = (answer.accepted, answer.backordered, answer.backordered_on or "", answer.rejected)
        fields = (f"L{self.line}", self.version, *parts, answer.reason, self.workbook)
        return "/".join(map(str, fields))

    @property
    def was_manual(self) -> bool:
        return not self.version.endswith(".0")

    def as_edit(self) -> Edit:
        """The edit that sets this answer, or clears the line if the answer is empty."""
        answer = self.answer if self.answer.total else None
        return Edit(self.version, lambda _proposal, _line: answer, self.workbook)


def _lines(rows: list[board.Row]) -> Iterator[list[Value]]:
    workbook = secrets.token_hex(4)
    for row in rows:
        for line in row.open_lines:
            order, answer = line.order, line.answer or LineAnswer()
            yield [
                *(row.name if row.position else None, row.title, line.asin, order.account.name),
                *(order.number, line.key, order.ship_to),
                timezone.localdate(order.window_end) if order.window_end else None,
                *(line.cost, line.currency, row.free, line.unit, line.stock_size, line.amount),
                answer.accepted if line.answer else None,
                *(answer.backordered or None, answer.backordered_on, answer.rejected or None),
                *(answer.reason_in_words, line.blocker or line.why),
                str(Reference(line.pk, line.version, answer, workbook)),
            ]


def write(out: IO[bytes], rows: list[board.Row], file_format: str) -> None:
    FORMATS[file_format].write(out, HEADINGS, _lines(rows))
