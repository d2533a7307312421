"""Submitting the answer to one PO."""

from collections.abc import Container, Mapping, Sequence

from django.db import transaction

from sellerhub.accounts.clients import require_connected
from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders.acknowledgements import drafts, line_state, payload, preflight
from vendor_orders.acknowledgements.line_state import Standing
from vendor_orders.acknowledgements.preflight import Plan
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Answer, Line, Pool, PurchaseOrder
from vendor_orders.stock import shortfalls
from vendor_orders.sync import changes, po_totals, store
from vendor_orders.sync.changes import Change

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
    checked = preflight.check(payload.facts_of(order, standings), typed)
    if checked.blockers:
        raise BreaksRules(checked)
    return checked


def require_stock(pool: Pool, lines: Sequence[Line], checked: Plan) -> None:
    if findings := shortfalls.beyond_free(pool, lines, checked.answers):
        raise BreaksRules(Plan(checked.answers, findings))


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
    pool = Pool.objects.of(order.account)
    with transaction.atomic():
        pool.lock()
        order = store.lock(order.account, [order.number])[order.number]
        actions.require_turn(order.subject, previous)
        require_revision(order, revision)
        standings = line_state.of_order(order)
        checked = plan(order, standings, typed)
        lines = [one.line for one in standings]
        require_stock(pool, lines, checked)
        Answer.objects.filter(line__order=order, submission=None).delete()
        return enqueue(order, lines, checked.answers, previous=previous, user=user, pinned=typed)


def enqueue(
    order: PurchaseOrder,
    lines: Sequence[Line],
    answers: Mapping[str, LineAnswer],
    *,
    previous: int,
    user: User | None,
    pinned: Container[str],
) -> Submission:
    """For answers that were checked under the locks, still held, on the pool and the PO."""
    submission = actions.submit(
        kind=KIND,
        subject=order.subject,
        previous=previous,
        revision=order.revision,
        payload=payload.payload(order, lines, answers),
        summary=summary(lines, answers),
        user=user,
    )
    going = [line for line in lines if line.key in answers]
    if previous != NO_PREVIOUS:
        Answer.objects.filter(line__in=going, is_pinned=True).update(is_pinned=False)
    Answer.objects.bulk_create(
        drafts.row(
            line, answers[line.key], user, submission=submission, is_pinned=line.key in pinned
        )
        for line in going
    )
    po_totals.note_answers(order, answers.values())
    return submission


def is_already_submitted(order: PurchaseOrder, typed: Mapping[str, LineAnswer]) -> bool:
    standings = line_state.of_order(order)
    ours = {one.line.key: one.ours.answer.values for one in standings if one.ours}
    news = preflight.check(payload.facts_of(order, standings), typed).answers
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
