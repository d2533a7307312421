"""Reading the acknowledgement form. A Django formset would take seconds for 1,000 lines."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

from sellerhub.lenient_json import LARGEST_INTEGER
from sellerhub.text import clean, digest
from vendor_orders.acknowledgements.findings import Finding, Rule
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Line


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
    # A comma before one or two digits is a decimal comma. Before three it is ambiguous: refuse.
    if not re.fullmatch(r"-?(?=.*[0-9])[0-9]{0,12}(\.[0-9]{0,6}|,[0-9]{1,2})?", text):
        raise ValueError
    return Decimal(text.replace(",", "."))


_WHOLE = "Write each amount as a whole number above 0, or leave it empty."
_DATE = "Write the date like 2027-01-31."
# Each field's reader, and the rule and message for what it cannot read.
FIELDS: dict[str, tuple[Callable[[str], Any], Rule, str]] = {
    "accepted": (read_amount, Rule.AMOUNTS_ARE_WHOLE, _WHOLE),
    "accepted_on": (read_day, Rule.DATE_IS_IN_WINDOW, _DATE),
    "backordered": (read_amount, Rule.AMOUNTS_ARE_WHOLE, _WHOLE),
    "backordered_on": (read_day, Rule.BACKORDER_IS_VALID, _DATE),
    "rejected": (read_amount, Rule.AMOUNTS_ARE_WHOLE, _WHOLE),
    "reason": (
        lambda text: Reason(text).value,
        Rule.REJECTION_HAS_REASON,
        "Choose a reason from the list.",
    ),
    "cost": (read_cost, Rule.COST_IS_VALID, "Write the cost like 12.50."),
}


@dataclass
class Row:
    """One line of the form."""

    state: LineState
    texts: dict[str, str]  # as typed
    answer: LineAnswer
    findings: list[Finding] = field(default_factory=list)
    is_proposal: bool = False  # it holds what the Workbench proposed, and nobody has changed it

    @property
    def token(self) -> str:
        """Posted with a proposal, to tell afterwards whether the person left it as it was."""
        return digest(repr(self.answer))[:12]

    @property
    def invalid(self) -> set[str]:
        """The names of the fields to mark as wrong."""
        return {finding.field for finding in self.findings if finding.blocks}


def _filled(state: LineState, answer: LineAnswer) -> Row:
    texts = {name: str(value or "") for name, value in vars(answer).items()}
    if answer.cost is not None:
        texts["cost"] = f"{answer.cost:f}"
    return Row(state, texts, answer)


def _read(line: Line, data: Mapping[str, Any]) -> tuple[dict[str, str], LineAnswer, list[Finding]]:
    """One line's posted texts, the answer that they make, and what could not be read."""
    texts = {name: clean(data.get(f"{name}-{line.pk}", "")).strip() for name in FIELDS}
    values, findings = {}, []
    for name, (read, rule, message) in FIELDS.items():
        try:
            if texts[name]:
                values[name] = read(texts[name])
        except ValueError:
            findings.append(Finding(rule, line.key, message, name))
    return texts, LineAnswer(**values), findings


def _posted(state: LineState, data: Mapping[str, Any]) -> Row:
    row = Row(state, *_read(state.line, data))
    is_unchanged = data.get(f"proposed-{state.line.pk}") == row.token and not row.findings
    row.is_proposal = is_unchanged and not state.is_drafted_by_hand
    return row


def rows(line_states: Sequence[LineState], data: Mapping[str, Any]) -> list[Row]:
    """A row for each open line: as posted, or else as drafted or last answered."""
    return [
        _posted(one, data) if f"accepted-{one.line.pk}" in data else _filled(one, one.prefill)
        for one in line_states
        if not one.line.is_cancelled
    ]


def with_proposals(stored: list[Row], proposed: Mapping[int, LineAnswer]) -> list[Row]:
    """Put the proposed answers, given by line id, in place of what these rows hold."""
    return [
        replace(_filled(row.state, answer), is_proposal=True)
        if (answer := proposed.get(row.state.line.pk))
        else row
        for row in stored
    ]


def accept_the_rest(typed: list[Row]) -> list[Row]:
    """Accept in full every line that is empty or as proposed, and has no earlier answer."""

    def accepted(row: Row) -> Row:
        amount = row.state.line.amount or 0
        if row.findings or row.state.effective or row.answer.accepted == amount:
            return row
        if row.is_proposal:
            return _filled(row.state, LineAnswer(accepted=amount))
        return row if row.answer.total else _filled(row.state, replace(row.answer, accepted=amount))

    return [accepted(row) for row in typed]


def answers(typed: Sequence[Row]) -> dict[str, LineAnswer]:
    return {row.state.line.key: row.answer for row in typed}


def posted_answers(lines: Iterable[Line], data: Mapping[str, Any]) -> dict[str, LineAnswer]:
    """By line key, what was posted for each of these lines that is not cancelled."""
    return {
        line.key: _read(line, data)[1]
        for line in lines
        if not line.is_cancelled and f"accepted-{line.pk}" in data
    }


def attach(typed: Sequence[Row], findings: Sequence[Finding]) -> list[Finding]:
    """Put each finding on its row, and return those about the PO as a whole."""
    # An unreadable row has its own error. Findings about its other fields would mislead.
    readable = {row.state.line.key: row for row in typed if not row.findings}
    for finding in findings:
        if row := readable.get(finding.line):
            row.findings.append(finding)
    return [finding for finding in findings if not finding.line]
