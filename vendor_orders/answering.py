"""Drafting and submitting the answer to one PO."""

from collections.abc import Mapping, Sequence

from django.db import transaction

from sellerhub.accounts.clients import require_connected
from sellerhub.errors import Problem
from sellerhub.outbox import decisions
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders import acknowledgement, changes, preflight, standing, storing
from vendor_orders.changes import Change
from vendor_orders.models import Answer, Line, PurchaseOrder
from vendor_orders.preflight import Plan
from vendor_orders.standing import Standing
from vendor_orders.terms import LineAnswer

KIND = "acknowledgement"


class OrderChanged(Problem):
    def __init__(self, found: list[Change]) -> None:
        super().__init__(f"The PO changed first ({changes.summary(found)}), so nothing was sent.")
        self.changes = found


class BreaksRules(Problem):
    def __init__(self, plan: Plan) -> None:
        first = plan.blockers[0]
        super().__init__(f"Line {first.line}: {first.text}" if first.line else first.text)
        self.plan = plan


def require_revision(order: PurchaseOrder, revision: int) -> None:
    if order.revision != revision:
        later = order.revisions.filter(number__gt=revision)
        raise OrderChanged([change for one in later for change in one.changes])


def plan(
    order: PurchaseOrder, standings: Sequence[Standing], typed: Mapping[str, LineAnswer]
) -> Plan:
    """What would be sent. Raises BreaksRules if it must not be."""
    checked = preflight.check(acknowledgement.facts_of(order, standings), typed)
    if checked.blockers:
        raise BreaksRules(checked)
    return checked


def submit(
    order: PurchaseOrder,
    typed: Mapping[str, LineAnswer],
    *,
    revision: int,
    previous: int,
    user: User | None,
) -> Submission:
    """`revision` and `previous` are what the person saw. If either has moved, nothing is sent."""
    require_connected(order.account)
    with transaction.atomic():
        order = storing.lock(order.account, [order.number])[order.number]
        decisions.require_turn(order.subject, previous)
        require_revision(order, revision)
        standings = standing.of_order(order)
        answers = plan(order, standings, typed).answers
        lines = [one.line for one in standings]
        submission = decisions.submit(
            kind=KIND,
            subject=order.subject,
            previous=previous,
            revision=revision,
            payload=acknowledgement.payload(order, lines, answers),
            summary=summary(lines, answers),
            user=user,
        )
        Answer.objects.filter(line__order=order, submission=None).delete()
        Answer.objects.bulk_create(
            _row(line, answers[line.key], user, submission) for line in lines if line.key in answers
        )
    return submission


def is_already_submitted(order: PurchaseOrder, typed: Mapping[str, LineAnswer]) -> bool:
    standings = standing.of_order(order)
    ours = {one.line.key: one.ours.answer.values for one in standings if one.ours}
    news = preflight.check(acknowledgement.facts_of(order, standings), typed).answers
    return all(answer == ours.get(key) for key, answer in news.items())


def summary(lines: Sequence[Line], answers: Mapping[str, LineAnswer]) -> str:
    answered = [(line, answers[line.key]) for line in lines if line.key in answers]
    parts = []
    for part in ("accepted", "backordered", "rejected"):
        eaches = [line.eaches(getattr(answer, part)) for line, answer in answered]
        if None in eaches:
            parts.append(f"some {part}")
        elif total := sum(filter(None, eaches)):
            parts.append(f"{count(total, 'each', 'eaches')} {part}")
    return f"Answer for {count(len(answered), 'line')}: {', '.join(parts)}."


def save_drafts(
    order: PurchaseOrder, typed: Mapping[str, LineAnswer], *, previous: int, user: User
) -> bool:
    """Keep what differs from what stands. False if an answer was submitted meanwhile."""
    with transaction.atomic():
        storing.lock(order.account, [order.number])
        last = decisions.latest(order.subject)
        if last and last.pk != previous:
            return False
        standings = standing.of_lines(list(order.lines.filter(key__in=typed)))
        edited = [one for one in standings if typed[one.line.key] != one.prefill]
        Answer.objects.filter(line__in=[one.line for one in edited], submission=None).delete()
        Answer.objects.bulk_create(
            _row(one.line, typed[one.line.key], user)
            for one in edited
            if one.failed or typed[one.line.key] != one.settled
        )
    return True


def _row(
    line: Line, answer: LineAnswer, user: User | None, submission: Submission | None = None
) -> Answer:
    size = line.ordered.eaches_per_unit
    return Answer(
        line=line, submission=submission, eaches_per_unit=size, saved_by=user, **vars(answer)
    )
