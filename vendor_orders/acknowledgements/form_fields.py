"""The acknowledgement form. It is read by hand: a formset of 1,000 lines takes seconds."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from sellerhub.lenient_json import LARGEST_INTEGER
from sellerhub.text import clean
from vendor_orders.acknowledgements.line_state import Standing
from vendor_orders.acknowledgements.preflight import Finding
from vendor_orders.line_values import LineAnswer, Reason


def read_amount(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", text) or int(text) > LARGEST_INTEGER:
        raise ValueError
    return int(text)


def read_day(text: str) -> date:
    day = date.fromisoformat(text)
    if not 2000 <= day.year < 2200:
        raise ValueError
    return day


def read_cost(text: str) -> Decimal:
    # A comma before one or two digits is a decimal one. Before three, it could be either.
    if not re.fullmatch(r"-?(?=.*[0-9])[0-9]{0,12}(\.[0-9]{0,6}|,[0-9]{1,2})?", text):
        raise ValueError
    return Decimal(text.replace(",", "."))


_WHOLE = "Write each amount as a whole number above 0, or leave it empty."
_DATE = "Write the date like 2027-01-31."
# Each field's reader, and the rule and message for what it cannot read.
FIELDS: dict[str, tuple[Callable[[str], Any], int, str]] = {
    "accepted": (read_amount, 5, _WHOLE),
    "accepted_on": (read_day, 13, _DATE),
    "backordered": (read_amount, 5, _WHOLE),
    "backordered_on": (read_day, 8, _DATE),
    "rejected": (read_amount, 5, _WHOLE),
    "reason": (lambda text: Reason(text).value, 9, "Choose a reason from the list."),
    "cost": (read_cost, 7, "Write the cost like 12.50."),
}


@dataclass
class Row:
    standing: Standing
    texts: dict[str, str]  # as typed
    answer: LineAnswer
    findings: list[Finding] = field(default_factory=list)

    @property
    def invalid(self) -> set[str]:
        return {finding.field for finding in self.findings if finding.blocks}


def _filled(standing: Standing, answer: LineAnswer) -> Row:
    texts = {name: str(value or "") for name, value in vars(answer).items()}
    if answer.cost is not None:
        texts["cost"] = f"{answer.cost:f}"
    return Row(standing, texts, answer)


def _read(standing: Standing, data: Mapping[str, Any]) -> Row:
    line = standing.line
    texts = {name: clean(data.get(f"{name}-{line.pk}", "")).strip() for name in FIELDS}
    values, findings = {}, []
    for name, (read, rule, message) in FIELDS.items():
        try:
            if texts[name]:
                values[name] = read(texts[name])
        except ValueError:
            findings.append(Finding(rule, line.key, message, name))
    return Row(standing, texts, LineAnswer(**values), findings)


def rows(standings: Sequence[Standing], data: Mapping[str, Any] | None = None) -> list[Row]:
    """A row for each open line: as posted, or else as drafted or last answered."""
    return [
        _read(one, data)
        if data and f"accepted-{one.line.pk}" in data
        else _filled(one, one.prefill)
        for one in standings
        if not one.line.is_cancelled
    ]


def accept_the_rest(typed: list[Row]) -> list[Row]:
    """Accept every line in full on which nothing is decided."""
    return [
        row
        if row.answer.total or row.findings or row.standing.in_force
        else _filled(row.standing, replace(row.answer, accepted=row.standing.line.amount or 0))
        for row in typed
    ]


def answers(typed: Sequence[Row]) -> dict[str, LineAnswer]:
    return {row.standing.line.key: row.answer for row in typed}


def attach(typed: Sequence[Row], findings: Sequence[Finding]) -> list[Finding]:
    """Put each finding on its row, and return those about the PO as a whole."""
    # A row that could not be read has said so; what the rules make of its remains would mislead.
    readable = {row.standing.line.key: row for row in typed if not row.findings}
    for finding in findings:
        if row := readable.get(finding.line):
            row.findings.append(finding)
    return [finding for finding in findings if not finding.line]
