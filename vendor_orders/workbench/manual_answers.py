"""A person's decisions on the workbench. Each is a draft, which allocation then keeps."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from django.db import transaction

from sellerhub.staff.models import User
from vendor_orders.acknowledgements import drafts, form_fields
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Line, Pool
from vendor_orders.products import matching
from vendor_orders.workbench import proposals
from vendor_orders.workbench.open_lines import Want
from vendor_orders.workbench.proposals import Proposal

BACKORDER = "backorder"
ANSWERED = "This line has been answered or cancelled meanwhile."
ORDER_CHANGED = "The PO changed meanwhile, so yours was not saved: check the line."


class Mistake(ValueError):
    """In one line's edit. Its text says what to do."""


@dataclass(frozen=True)
class Edit:
    version: str  # of the line, as the person saw it
    # From the line as it is now to what is pinned, or to None, which unpins it.
    decide: Callable[[Proposal, Want], LineAnswer | None]
    workbook: str = ""  # the id of the one that it comes from


@dataclass(frozen=True)
class Typed:
    """One line's three fields."""

    accept: str
    rest: str  # BACKORDER, or a reason for rejecting
    day: str

    @classmethod
    def shown(cls, proposal: Proposal, want: Want) -> "Typed":
        answer = want.answer or LineAnswer()
        day = answer.backordered_on or proposal.restock_on(want)
        is_backorder = answer.backordered or (day and not answer.rejected)
        rest = BACKORDER if is_backorder else answer.reason or proposal.reason(want)
        return cls(str(answer.accepted) if want.answer else "", rest, str(day or ""))

    def __str__(self) -> str:
        return f"{self.accept}/{self.rest}/{self.day}"

    def decide(self, proposal: Proposal, want: Want) -> LineAnswer | None:
        if not self.accept:
            return None
        try:
            accepted = form_fields.read_amount(self.accept)
        except ValueError:
            raise Mistake("Write a whole number, or leave it empty to unpin the line.") from None
        rest = (want.amount or 0) - accepted
        if rest <= 0 or self.rest != BACKORDER:
            reason = self.rest if self.rest in Reason.values else proposal.reason(want)
            return LineAnswer(accepted=accepted, rejected=max(rest, 0), reason=reason)
        try:
            day = form_fields.read_day(self.day)
        except ValueError:
            raise Mistake("Give the backorder a date, or reject the rest.") from None
        return LineAnswer(accepted=accepted, backordered=rest, backordered_on=day)


def as_proposed(_proposal: Proposal, want: Want) -> LineAnswer | None:
    """While other lines' pins take too much, this one's proposal is a rejection by accident."""
    if want.hold == proposals.OVER_PINNED and not want.pin:
        raise Mistake("Not pinned: correct the lines that take too much first.")
    return want.answer


def in_full(_proposal: Proposal, want: Want) -> LineAnswer:
    return LineAnswer(accepted=want.amount or 0)


def rejected(proposal: Proposal, want: Want) -> LineAnswer:
    return proposal.completed(want, 0, may_backorder=False)


def unpinned(_proposal: Proposal, _want: Want) -> None:
    return None


def checked(proposal: Proposal, want: Want | None, edit: Edit) -> LineAnswer | None:
    """What the edit would pin. Raises Mistake if it must not."""
    if not want:
        raise Mistake(ANSWERED)
    if edit.version != want.version:
        raise Mistake(_what_moved(want, edit.version))
    return _decided(proposal, want, edit)


def is_repeat(proposal: Proposal, want: Want | None, edit: Edit) -> bool:
    """Whether the line has already become what the edit asks for, as after a double click."""
    if not want or edit.version == want.version or has_order_changed(want, edit.version):
        return False
    with suppress(Mistake):
        return _decided(proposal, want, edit) == (want.pin.values if want.pin else None)
    return False


def has_order_changed(want: Want, seen: str) -> bool:
    """Whether the PO has a newer revision than in `seen`, a version of the line."""
    return seen.partition(".")[0] != str(want.order.revision)


def _decided(proposal: Proposal, want: Want, edit: Edit) -> LineAnswer | None:
    answer = edit.decide(proposal, want)
    if not answer:
        return None
    if answer.total != want.amount:
        raise Mistake(f"That makes {answer.total:,}, and Amazon ordered {want.amount or 0:,}.")
    if answer.backordered and not want.backorder_allowed:
        raise Mistake("Amazon allows no backorder on this line: reject the rest.")
    if answer.backordered and (answer.backordered_on or proposal.today.min) < proposal.today:
        raise Mistake("Give the backorder a date that is not in the past.")
    kept = want.answer or LineAnswer()  # what only the PO's own form can set
    reason = answer.reason if answer.rejected else ""
    return replace(answer, reason=reason, cost=kept.cost, accepted_on=kept.accepted_on)


def _what_moved(want: Want, seen: str) -> str:
    if has_order_changed(want, seen):
        return ORDER_CHANGED
    if not want.pin:
        return "Someone unpinned this line meanwhile, so yours was not saved."
    who = want.pin.saved_by or "Someone"
    return f"{who} pinned {want.pin.values} meanwhile, so yours was not saved."


def save(pool: Pool, edits: Mapping[int, Edit], *, user: User) -> dict[int, str]:
    """Pins every line that it can, and says for each of the others why not."""
    with transaction.atomic():
        pool.lock()
        lines: Sequence[Line] = list(Line.objects.filter(pk__in=edits))
        matching.touch({line.order_id for line in lines})  # which locks them
        proposal = proposals.propose(pool)
        wants = {want.pk: want for want in proposal.wants}
        answers, mistakes = {}, {}
        for line in lines:
            want, edit = wants.get(line.pk), edits[line.pk]
            if is_repeat(proposal, want, edit):
                continue
            try:
                answers[line] = checked(proposal, want, edit)
            except Mistake as mistake:
                mistakes[line.pk] = str(mistake)
        workbooks = {pk: edit.workbook for pk, edit in edits.items()}
        drafts.replace(answers, user=user, workbooks=workbooks)
        matching.drop_proposals(pool)
    return mistakes
