"""Saving drafts, so that none replaces a colleague's unseen."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.db import transaction

from sellerhub.errors import Problem
from sellerhub.outbox import decisions
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from vendor_orders import standing, storing
from vendor_orders.models import Answer, Line, PurchaseOrder
from vendor_orders.stock import matching
from vendor_orders.terms import LineAnswer


class Overwrites(Problem):
    def __init__(self, theirs: list[Answer]) -> None:
        who = theirs[0].saved_by or "Someone"
        lines = ", ".join(draft.line.key for draft in theirs[:12])
        super().__init__(f"{who} has drafted line {lines} meanwhile, so nothing was saved.")
        self.theirs = theirs


@dataclass(frozen=True)
class Seen:
    """What the form showed when it was opened."""

    previous: int  # the last submission
    draft: int  # the newest draft


def row(
    line: Line, answer: LineAnswer, user: User | None, submission: Submission | None = None
) -> Answer:
    size = line.ordered.eaches_per_unit
    return Answer(
        line=line, submission=submission, eaches_per_unit=size, saved_by=user, **vars(answer)
    )


def replace(
    answers: Mapping[Line, LineAnswer | None], *, user: User | None, as_proposals: bool = False
) -> None:
    """None discards a line's draft. Call it in a transaction."""
    matching.touch({line.order_id for line in answers})
    Answer.objects.filter(line__in=answers, submission=None).delete()
    rows = [row(line, answer, user) for line, answer in answers.items() if answer]
    for one in rows:
        one.is_proposal = as_proposals
    Answer.objects.bulk_create(rows)


def save(order: PurchaseOrder, typed: Mapping[str, LineAnswer], *, seen: Seen, user: User) -> bool:
    """Keep what differs from what stands. False if an answer was submitted meanwhile."""
    with transaction.atomic():
        storing.lock(order.account, [order.number])
        last = decisions.latest(order.subject)
        if last and last.pk != seen.previous:
            return False
        standings = standing.of_lines(list(order.lines.filter(key__in=typed)))
        edited = [one for one in standings if typed[one.line.key] != one.prefill]
        drafts = (one.draft for one in edited if one.draft and not one.draft.is_proposal)
        if theirs := [one for one in drafts if one.pk > seen.draft and one.saved_by_id != user.pk]:
            raise Overwrites(theirs)
        replace(
            {
                one.line: answer if one.failed or answer != one.settled else None
                for one in edited
                for answer in [typed[one.line.key]]
            },
            user=user,
        )
    return True
