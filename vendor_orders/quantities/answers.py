"""Reading the stored answers to PO lines: those that were submitted, and drafts."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from sellerhub.bulk import Among
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Answer, PurchaseOrder


class SubmissionRow(NamedTuple):
    """The fields of a submission that decide whether its answers apply."""

    state: str
    revision: int  # of the PO, when it was submitted
    created_at: datetime
    sent_at: datetime | None


@dataclass(slots=True)
class StoredAnswer:
    """One line's answer, with the line's case size and revision at the time."""

    values: LineAnswer
    case_size: int | None  # 1 for a line that is not ordered in cases; None if unknown
    line_revision: int

    def eaches(self, amount: int) -> int | None:
        return amount * self.case_size if self.case_size else (None if amount else 0)


@dataclass(slots=True)
class SentAnswer(StoredAnswer):
    """An answer that was submitted to the outbox. It may not have reached Amazon yet."""

    submission: SubmissionRow

    def eaches_due(self, day: date) -> int:
        """What must be in stock on this day: the accepted part, and a backorder from its date."""
        values = self.values
        is_due = values.backordered_on is not None and values.backordered_on <= day
        return (values.promised if is_due else values.accepted) * (self.case_size or 0)


@dataclass(slots=True)
class Draft(StoredAnswer):
    """An answer that is saved, and not submitted."""

    pk: int
    is_manual: bool  # a person set it; otherwise the `acknowledge` command proposed it
    saved_by_id: int | None


@dataclass(slots=True)
class LineAnswers:
    """All the stored answers to one line."""

    sent: list[SentAnswer] = field(default_factory=list)  # oldest first; none refused or withdrawn
    failed: SentAnswer | None = None  # the latest, if it was refused or withdrawn
    draft: Draft | None = None


def by_line(
    line_ids: Collection[int], *, before: Submission | None = None
) -> defaultdict[int, LineAnswers]:
    """Read these lines' answers in two queries. `before` leaves out that submission and later ones.

    They are read as plain rows, because a week has thousands.
    """
    found = defaultdict[int, LineAnswers](LineAnswers)
    if not line_ids:
        return found
    columns = ["pk", "submission", "line", "eaches_per_unit", "revision", "is_pinned", "saved_by"]
    columns += ["accepted", "accepted_on", "backordered", "backordered_on"]
    columns += ["rejected", "reason", "cost"]
    rows = sorted(Answer.objects.filter(Among("line", line_ids)).values_list(*columns, named=True))
    stored = Submission.objects.filter(pk__in={row.submission for row in rows} - {None})
    submissions = {
        pk: SubmissionRow(*rest) for pk, *rest in stored.values_list("pk", *SubmissionRow._fields)
    }
    for row in rows:
        answers = found[row.line]
        values = LineAnswer(
            accepted=row.accepted,
            accepted_on=row.accepted_on,
            backordered=row.backordered,
            backordered_on=row.backordered_on,
            rejected=row.rejected,
            reason=row.reason,
            cost=row.cost,
        )
        size, revision = row.eaches_per_unit, row.revision
        if row.submission is None:
            answers.draft = Draft(values, size, revision, row.pk, row.is_pinned, row.saved_by)
        elif row.submission in submissions and (not before or row.submission < before.pk):
            answer = SentAnswer(values, size, revision, submissions[row.submission])
            if answer.submission.state in states.VOID:
                answers.failed = answer
            else:
                answers.sent.append(answer)
                answers.failed = None
    return found


def final_revisions(orders: Collection[PurchaseOrder]) -> dict[int, int]:
    """By line id, the PO's revision at our last answer that can no longer fail."""
    final = Answer.objects.filter(line__order__in=orders, submission__state__in=states.COMPLETED)
    return dict(final.order_by("pk").values_list("line", "submission__revision"))
