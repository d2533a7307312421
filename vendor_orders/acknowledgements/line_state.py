"""Where each line stands: what we answered, what Amazon holds, and what is drafted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from django.utils import timezone

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from vendor_orders.line_values import RECORD_PATIENCE, LineAnswer
from vendor_orders.models import Answer, Line, PurchaseOrder
from vendor_orders.products.matching import Match


@dataclass(frozen=True)
class Submitted:
    answer: Answer
    submission: Submission


@dataclass
class Standing:
    line: Line
    ours: Submitted | None = None  # the latest that was not refused or withdrawn
    first: Submitted | None = None  # the earliest of those
    failed: Submitted | None = None  # a later one that was
    draft: Answer | None = None
    # For those who show them to fill in:
    match: Match | None = None
    agreed: Decimal | None = None  # the price, if the cost is too far from it

    @property
    def current(self) -> Submitted | None:
        """Our answer, unless someone has answered outside SellerHub since."""
        ours = self.ours
        return ours if ours and ours.submission.revision >= self.line.outside_revision else None

    def _counts(self, one: Submitted) -> bool:
        """Whether Amazon has it, or has to be assumed to."""
        state, sent_at = one.submission.state, one.submission.sent_at
        if state not in (*states.IN_DOUBT, State.SUPERSEDED):
            return True
        is_recent = sent_at is not None and timezone.now() - sent_at < RECORD_PATIENCE
        return is_recent or self.line.record.shows(one.answer.values)

    @cached_property
    def in_force(self) -> LineAnswer | None:
        if self.current and self._counts(self.current):
            return self.current.answer.values
        record = self.line.record
        if not record.answered:
            return None
        accepted, rejected = record.accepted or 0, record.known_rejected
        if rejected is None:
            rejected = (self.line.amount or 0) - accepted
        return LineAnswer(accepted=accepted, rejected=max(rejected, 0), cost=self.line.cost)

    @property
    def first_promised(self) -> int | None:
        if self.line.record_answered:
            return self.line.record_first_accepted
        if self.first and self._counts(self.first):
            return self.first.answer.values.promised
        return self.in_force.promised if self.in_force else None

    @property
    def is_unsettled(self) -> bool:
        current = self.current
        if current and current.submission.state == State.SUPERSEDED:
            return not self.line.record.shows(current.answer.values)
        return bool(current and current.submission.state in states.UNSETTLED)

    @property
    def answered_revision(self) -> int:
        """The PO's revision at the line's last answer, whoever gave it; or 0."""
        return max(self.line.outside_revision, self.ours.submission.revision if self.ours else 0)

    @property
    def changed_since_answer(self) -> bool:
        return 0 < self.answered_revision < self.line.revision

    @property
    def settled(self) -> LineAnswer:
        """What the form shows if nothing is drafted."""
        answer = self.current.answer.values if self.current else self.in_force or LineAnswer()
        return self._plain(answer)

    @property
    def prefill(self) -> LineAnswer:
        if self.draft:
            return self.draft.values
        failed = self.failed
        if failed and failed.submission.revision >= self.line.outside_revision:
            return self._plain(failed.answer.values)
        return self.settled

    @property
    def is_prefill_outdated(self) -> bool:
        """Amazon has changed the line since a draft, or an answer that failed, was decided on."""
        answer = self.draft or (self.failed and self.failed.answer)
        return bool(answer and answer.revision < self.line.revision)

    def _plain(self, answer: LineAnswer) -> LineAnswer:
        return replace(answer, cost=None) if answer.cost == self.line.cost else answer


def of_lines(lines: Sequence[Line], *, before: Submission | None = None) -> list[Standing]:
    """Two queries. With `before`, as things stood without that submission and later ones."""
    standings = {line.pk: Standing(line) for line in lines}
    answers = sorted(Answer.objects.filter(line__in=list(standings)), key=lambda one: one.pk)
    submissions = Submission.objects.defer("payload", "baseline").in_bulk(
        {answer.submission_id for answer in answers if answer.submission_id}
    )
    for answer in answers:
        standing = standings[answer.line_id]
        if answer.submission_id is None:
            standing.draft = answer
        elif not before or answer.submission_id < before.pk:
            submitted = Submitted(answer, submissions[answer.submission_id])
            if submitted.submission.state in states.VOID:
                standing.failed = submitted
            else:
                standing.ours, standing.failed = submitted, None
                standing.first = standing.first or submitted
    return list(standings.values())


def of_order(order: PurchaseOrder, *, before: Submission | None = None) -> list[Standing]:
    return of_lines(list(order.lines.all()), before=before)
