"""Previewing an edited workbook: the lines that it sets or clears, and the effect on others."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from sellerhub.sheets import formulas
from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import Dates
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table, read_table
from sellerhub.staff.models import User
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Answer, Pool
from vendor_orders.workbench import manual_answers, proposals
from vendor_orders.workbench.manual_answers import InvalidEdit
from vendor_orders.workbench.open_lines import OpenLine
from vendor_orders.workbench.pool_proposal import Proposal
from vendor_orders.workbench.spreadsheet import EDITED, REFERENCE, Reference

_COLUMNS = {role: [one] for role, one in {**EDITED, "po": "PO", "reference": REFERENCE}.items()}
_REASONS = {
    spelling.casefold(): reason.value for reason in Reason for spelling in (reason, reason.label)
}
_CLEARED = LineAnswer()


@dataclass(frozen=True)
class Change:
    """One line as it is now, and as it would be after the import."""

    now: OpenLine
    after: OpenLine
    row: int | None = None  # None if the file did not edit this line
    reference: Reference | None = None  # what to save, if it did

    @property
    def more_rejected(self) -> int:
        """In units of the SKU."""
        now, after = (one.answer.rejected if one.answer else 0 for one in (self.now, self.after))
        return max(after - now, 0) * self.now.stock_size


@dataclass(frozen=True)
class Fault:
    """A row that cannot be imported."""

    row: int
    line: OpenLine | None
    mistake: str


@dataclass(frozen=True)
class Preview:
    edits: list[Change]
    faults: list[Fault]
    side_effects: list[Change]  # on lines that the file did not edit; new rejections first

    @property
    def more_rejected(self) -> int:
        """The further units rejected on lines that the file did not edit."""
        return sum(one.more_rejected for one in self.side_effects)

    @property
    def lines_more_rejected(self) -> int:
        return sum(bool(one.more_rejected) for one in self.side_effects)


@dataclass(frozen=True)
class _Typed:
    """One row of the file."""

    number: int
    exported: Reference
    answer: LineAnswer  # with 0 for an empty cell
    is_accept_empty: bool

    @property
    def is_edited(self) -> bool:
        was = self.exported.answer
        return self.answer != was or self.is_accept_empty == bool(was.total)


def preview(pool: Pool, data: bytes, name: str, *, user: User) -> Preview:
    """Work out what importing the file would do. Raises a Problem if it cannot be read."""
    proposal = proposals.propose(pool)
    open_lines = {line.pk: line for line in proposal.open_lines}
    references, rows, faults = {}, {}, []
    unsaved: dict[int, Answer | None] = {}
    for typed in _read(data, name, open_lines):
        line = open_lines.get(typed.exported.line)
        try:
            if not (reference := _to_save(proposal, line, typed, user)):
                continue
            answer = manual_answers.checked(proposal, line, reference.as_edit())
        except InvalidEdit as mistake:
            faults.append(Fault(typed.number, line, str(mistake)))
            continue
        pk = reference.line
        references[pk], rows[pk] = reference, typed.number
        unsaved[pk] = _unsaved_answer(open_lines[pk], answer) if answer else None
    if not unsaved:
        return Preview([], faults, [])
    changes = [
        Change(now, after, rows.get(now.pk), references.get(now.pk))
        for after in proposals.propose(pool, unsaved_answers=unsaved).open_lines
        if (now := open_lines.get(after.pk))
        and (now.pk in rows or (now.answer, now.blocker) != (after.answer, after.blocker))
    ]
    edits = sorted((one for one in changes if one.row), key=lambda one: one.row or 0)
    others = sorted((one for one in changes if not one.row), key=lambda one: -one.more_rejected)
    return Preview(edits, faults, others)


def _unsaved_answer(line: OpenLine, answer: LineAnswer) -> Answer:
    return Answer(
        line_id=line.pk, revision=line.revision, eaches_per_unit=line.size, **vars(answer)
    )


def _to_save(
    proposal: Proposal, line: OpenLine | None, typed: _Typed, user: User
) -> Reference | None:
    """What the row asks for, on the version that it may replace. None if it asks for nothing."""
    exported, manual = typed.exported, line.manual if line else None
    is_own_import = bool(
        manual and manual.saved_by_id == user.pk and manual.workbook == exported.workbook
    )
    if typed.is_edited:
        if not line:
            raise InvalidEdit(manual_answers.ANSWERED)
        asked = replace(exported, answer=_meant(proposal, line, typed))
    elif line and is_own_import and exported.workbook:
        # The row was edited at an earlier import of this file, and has been put back.
        asked = exported if exported.was_manual else replace(exported, answer=_CLEARED)
    else:
        return None
    if manual_answers.is_repeat(proposal, line, asked.as_edit()):
        return None
    if (is_own_import or not manual) and not manual_answers.has_order_changed(
        line, exported.version
    ):
        return replace(asked, version=line.version)
    return asked


def _meant(proposal: Proposal, line: OpenLine, typed: _Typed) -> LineAnswer:
    """The whole answer that an edited row means. It is empty if the row clears its line."""
    answer, was = typed.answer, typed.exported.answer
    if typed.is_accept_empty:
        rest = [name for name in EDITED if name != "accepted" and getattr(answer, name)]
        if all(getattr(answer, name) == getattr(was, name) for name in rest):
            return _CLEARED
        if answer.total != line.amount:
            raise InvalidEdit("Accept is empty, and the rest is edited: write how many to accept.")
    elif (answer.backordered, answer.rejected) == (was.backordered, was.rejected):
        answer = _with_the_rest(proposal, line, answer, was)
    if not answer.total:
        raise InvalidEdit(f"That makes 0, and Amazon ordered {line.amount or 0:,}.")
    day = (answer.backordered_on or proposal.restock_on(line)) if answer.backordered else None
    return replace(answer, backordered_on=day, reason=answer.reason or proposal.reason(line))


def _with_the_rest(
    proposal: Proposal, line: OpenLine, answer: LineAnswer, was: LineAnswer
) -> LineAnswer:
    """Fill in Backorder and Reject for a person who left both as they were exported."""
    rest = (line.amount or 0) - answer.accepted
    if rest < 0:
        return answer
    if answer.backordered_on:
        # Beside an exported backorder, a rejection is deliberate. Otherwise the date replaces it.
        rejected = min(was.rejected, rest) if was.backordered else 0
        return replace(answer, backordered=rest - rejected, rejected=rejected)
    if answer.total == line.amount:
        return answer
    proposed = proposal.completed(line, answer.accepted)
    return replace(answer, backordered=proposed.backordered, rejected=proposed.rejected)


def _read(data: bytes, name: str, open_lines: dict[int, OpenLine]) -> Iterator[_Typed]:
    table = read_table(data, name=name, columns=_COLUMNS, required=["accepted", "reference", "po"])
    formulas.require_values(table, data, keys=["reference", "po"])
    reader, seen = _Reader(table), dict[int, int]()
    for row in table.rows:
        if not (table.text(row, "reference") or table.text(row, "po")):
            continue  # a total, or a note
        try:
            exported = Reference.parse(table.text(row, "reference"))
        except ValueError:
            words = "is not as it was exported. Export the workbench again, and edit that"
            raise table.problem(row, "reference", words) from None
        if (first := seen.setdefault(exported.line, row.number)) != row.number:
            raise table.problem(row, "po", f"repeats the line of row {first}. Keep one of them")
        if (line := open_lines.get(exported.line)) and not _is_same_order(table, row, line):
            words = "is beside another PO's reference. Sort whole rows, or export again"
            raise table.problem(row, "po", words)
        is_accept_empty = not table.text(row, "accepted").strip("-")
        yield _Typed(row.number, exported, reader.answer(row, exported.answer), is_accept_empty)


def _is_same_order(table: Table, row: Row, line: OpenLine) -> bool:
    number = table.text(row, "po").lstrip("0")
    looks_numeric = re.fullmatch(r"\d+E\d+", line.order.number)  # and a spreadsheet made it so
    return number == line.order.number.lstrip("0") or bool(looks_numeric)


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
