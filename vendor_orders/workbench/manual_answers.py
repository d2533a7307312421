"""Answers that a person sets on the Workbench. Each is a draft that allocation leaves alone."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from django.db import transaction

from sellerhub.bulk import Among
from sellerhub.staff.models import User
from vendor_orders.acknowledgements import form_fields
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Line, Pool
from vendor_orders.products import matching
from vendor_orders.workbench import blockers, others_share, proposals
from vendor_orders.workbench.basis import Basis, Outdated, until_settled
from vendor_orders.workbench.open_lines import OpenLine
from vendor_orders.workbench.pool_proposal import Proposal

BACKORDER = "backorder"
ANSWERED = "This line has been answered or cancelled meanwhile."
ORDER_CHANGED = "The PO changed meanwhile, so yours was not saved: check the line."


class InvalidEdit(ValueError):
    """One line's edit cannot be saved. The message says what to do."""


@dataclass(frozen=True)
class Edit:
    """A change to one line's manual answer."""

    version: str  # of the line, as the person saw it
    # From the line as it is now to its manual answer, or to None, which clears that.
    decide: Callable[[Proposal, OpenLine], LineAnswer | None]
    workbook: str = ""  # the id of the workbook that it comes from, if any


@dataclass(frozen=True)
class LineInput:
    """The three fields of a line on the Workbench, as text."""

    accept: str
    rest: str  # BACKORDER, or a reason for rejecting
    day: str

    @classmethod
    def shown(cls, proposal: Proposal, line: OpenLine) -> "LineInput":
        answer = line.answer or LineAnswer()
        day = answer.backordered_on or proposal.restock_on(line)
        is_backorder = answer.backordered or (day and not answer.rejected)
        rest = BACKORDER if is_backorder else answer.reason or proposal.reason(line)
        return cls(str(answer.accepted) if line.answer else "", rest, str(day or ""))

    def __str__(self) -> str:
        return f"{self.accept}/{self.rest}/{self.day}"

    def decide(self, proposal: Proposal, line: OpenLine) -> LineAnswer | None:
        if not self.accept:
            return None
        try:
            accepted = form_fields.read_amount(self.accept)
        except ValueError:
            raise InvalidEdit(
                "Write a whole number, or leave it empty to follow the stock."
            ) from None
        rest = (line.amount or 0) - accepted
        if rest <= 0 or self.rest != BACKORDER:
            reason = self.rest if self.rest in Reason.values else proposal.reason(line)
            return LineAnswer(accepted=accepted, rejected=max(rest, 0), reason=reason)
        try:
            day = form_fields.read_day(self.day)
        except ValueError:
            raise InvalidEdit("Give the backorder a date, or reject the rest.") from None
        return LineAnswer(accepted=accepted, backordered=rest, backordered_on=day)


def as_proposed(_proposal: Proposal, line: OpenLine) -> LineAnswer | None:
    """Keep the proposal as the line's manual answer.

    Refused while other manual answers take too much, since this line is then rejected by accident.
    """
    if line.blocker == blockers.MANUAL_EXCEEDS_FREE and not line.manual:
        raise InvalidEdit("Not saved: correct the lines that take too much first.")
    return line.answer


def in_full(_proposal: Proposal, line: OpenLine) -> LineAnswer:
    return LineAnswer(accepted=line.amount or 0)


def rejected(proposal: Proposal, line: OpenLine) -> LineAnswer:
    return proposal.completed(line, 0, may_backorder=False)


def cleared(_proposal: Proposal, _line: OpenLine) -> None:
    return None


def checked(proposal: Proposal, line: OpenLine | None, edit: Edit) -> LineAnswer | None:
    """The answer that the edit would set. Raises InvalidEdit if it cannot be saved."""
    if not line:
        raise InvalidEdit(ANSWERED)
    if edit.version != line.version:
        raise InvalidEdit(_what_moved(line, edit.version))
    return _decided(proposal, line, edit)


def is_repeat(proposal: Proposal, line: OpenLine | None, edit: Edit) -> bool:
    """Whether the line has already become what the edit asks for, as after a double click."""
    if not line or edit.version == line.version or has_order_changed(line, edit.version):
        return False
    with suppress(InvalidEdit):
        return _decided(proposal, line, edit) == (line.manual.values if line.manual else None)
    return False


def has_order_changed(line: OpenLine, seen: str) -> bool:
    """Whether the PO has a newer revision than in `seen`, a version of the line."""
    return seen.partition(".")[0] != str(line.order.revision)


def _decided(proposal: Proposal, line: OpenLine, edit: Edit) -> LineAnswer | None:
    answer = edit.decide(proposal, line)
    if not answer:
        return None
    if answer.total != line.amount:
        raise InvalidEdit(f"That makes {answer.total:,}, and Amazon ordered {line.amount or 0:,}.")
    if answer.backordered and not line.backorder_allowed:
        raise InvalidEdit("Amazon allows no backorder on this line: reject the rest.")
    if answer.backordered and (answer.backordered_on or proposal.today.min) < proposal.today:
        raise InvalidEdit("Give the backorder a date that is not in the past.")
    kept = line.answer or LineAnswer()  # what only the PO's own form can set
    reason = answer.reason if answer.rejected else ""
    return replace(answer, reason=reason, cost=kept.cost, accepted_on=kept.accepted_on)


def _what_moved(line: OpenLine, seen: str) -> str:
    if has_order_changed(line, seen):
        return ORDER_CHANGED
    if not line.manual:
        return "Someone cleared this line meanwhile, so yours was not saved."
    who = line.manual.saved_by or "Someone"
    return f"{who} set {line.manual.values} meanwhile, so yours was not saved."


def save(pool: Pool, edits: Mapping[int, Edit], *, user: User) -> dict[int, str]:
    """Save every valid edit, and return the reason for each of the others, by line id."""
    try:
        mistakes = until_settled(lambda: _save(pool, edits, user))
    except Outdated as problem:
        mistakes = dict.fromkeys(edits, str(problem))
    with transaction.atomic():
        matching.drop_proposals(pool)
    return mistakes


def _save(pool: Pool, edits: Mapping[int, Edit], user: User) -> dict[int, str]:
    lines = Line.objects.filter(Among("pk", edits))
    basis = Basis(pool, set(lines.values_list("order", flat=True)))
    proposal = proposals.propose(pool)
    open_lines = {line.pk: line for line in proposal.open_lines}
    answers, mistakes = {}, {}
    for stored in lines.order_by("order", "position"):
        line, edit = open_lines.get(stored.pk), edits[stored.pk]
        if is_repeat(proposal, line, edit):
            continue
        try:
            answers[stored] = checked(proposal, line, edit)
        except InvalidEdit as mistake:
            mistakes[stored.pk] = str(mistake)
    for stored in others_share.taking(proposal, answers):
        mistakes[stored.pk] = others_share.KEPT
        del answers[stored]
    basis.save_drafts(answers, user=user, workbooks={pk: one.workbook for pk, one in edits.items()})
    return mistakes
