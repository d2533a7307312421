"""Checking one PO's acknowledgement and putting it in the outbox."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from django.db import transaction

from sellerhub.accounts.clients import require_connected
from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders.acknowledgements import drafts, line_state, payload, preflight, stock_check
from vendor_orders.acknowledgements.findings import Plan
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Answer, Line, Pool, PurchaseOrder
from vendor_orders.products.matching import Catalogue
from vendor_orders.sync import changes, po_totals, store
from vendor_orders.sync.changes import Change

KIND = "acknowledgement"


class Held(NamedTuple):
    """A pool, its products and one of its POs, as they are while they are locked."""

    pool: Pool
    order: PurchaseOrder
    catalogue: Catalogue


class OrderChanged(Problem):
    """The PO changed after the person, or the queued acknowledgement, last saw it."""

    def __init__(self, found: list[Change]) -> None:
        super().__init__(f"The PO changed first ({changes.summary(found)}), so nothing was sent.")
        self.changes = found


class BreaksRules(Problem):
    """The acknowledgement must not be sent. `plan` has every finding."""

    def __init__(self, plan: Plan) -> None:
        first = plan.blockers[0]
        super().__init__(f"Line {first.line}: {first.text}" if first.line else first.text)
        self.plan = plan


def require_revision(order: PurchaseOrder, revision: int) -> None:
    """Raise OrderChanged, with the changes, unless the PO is still at this revision."""
    if order.revision != revision:
        later = order.revisions.filter(number__gt=revision)
        raise OrderChanged([change for one in later for change in one.changes])


def plan(
    order: PurchaseOrder, line_states: Sequence[LineState], typed: Mapping[str, LineAnswer]
) -> Plan:
    """Work out what would be sent. Raises BreaksRules if it must not be."""
    checked = preflight.check(payload.facts_of(order, line_states), typed)
    if checked.blockers:
        raise BreaksRules(checked)
    return checked


def require_stock(
    pool: Pool, lines: Sequence[Line], checked: Plan, catalogue: Catalogue | None = None
) -> None:
    """Raise BreaksRules if the plan accepts more than is free."""
    if findings := stock_check.beyond_free(pool, lines, checked.answers, catalogue):
        raise BreaksRules(Plan(checked.answers, findings))


def submit(
    order: PurchaseOrder,
    typed: Mapping[str, LineAnswer],
    *,
    revision: int,
    previous: int,
    user: User | None,
) -> Submission:
    """Check the answers typed on a PO's form and queue them, in place of the PO's drafts.

    `revision` and `previous` are the PO's revision and last submission as the person saw them.
    If either has changed, nothing is sent.
    """
    with locked(order) as held:
        return submit_locked(held, typed, revision=revision, previous=previous, user=user)


def submit_locked(
    held: Held, typed: Mapping[str, LineAnswer], *, revision: int, previous: int, user: User | None
) -> Submission:
    """Like `submit`, for a caller that holds the locks."""
    lines, answers = _check(held, typed, revision=revision, previous=previous)
    Answer.objects.filter(line__order=held.order, submission=None).delete()
    return enqueue(held.order, lines, answers, previous=previous, user=user, manual=typed)


def submit_again(order: PurchaseOrder, lost: Submission, *, user: User) -> Submission:
    """Check and queue the answers of a submission that never reached Amazon. Drafts are kept."""
    rows = list(Answer.objects.filter(submission=lost).select_related("line"))
    typed = {row.line.key: row.values for row in rows}
    manual = {row.line.key for row in rows if row.is_pinned}
    with locked(order) as held:
        lines, answers = _check(held, typed, revision=lost.revision, previous=lost.pk)
        return enqueue(held.order, lines, answers, previous=lost.pk, user=user, manual=manual)


@contextmanager
def locked(order: PurchaseOrder) -> Iterator[Held]:
    """A transaction that holds the PO's pool and the PO."""
    pool = Pool.objects.of(order.account)
    version, catalogue = pool.version, Catalogue(pool)  # beforehand, since a large one is slow
    with transaction.atomic():
        pool.lock()
        if pool.version > version + 1:
            if Pool.objects.of(order.account) != pool:
                raise Problem(f"{order.account} has just moved to another pool: send it again.")
            catalogue = Catalogue(pool)
        yield Held(pool, store.lock(order.account, [order.number])[order.number], catalogue)


def _check(
    held: Held, typed: Mapping[str, LineAnswer], *, revision: int, previous: int
) -> tuple[list[Line], dict[str, LineAnswer]]:
    """Run every check, and return the PO's lines and the answers to send."""
    pool, order, catalogue = held
    require_connected(order.account)
    actions.require_latest(order.subject, previous)
    require_revision(order, revision)
    line_states = line_state.of_order(order, catalogue=catalogue)
    checked = plan(order, line_states, typed)
    lines = [one.line for one in line_states]
    require_stock(pool, lines, checked, catalogue)
    return lines, checked.answers


def enqueue(
    order: PurchaseOrder,
    lines: Sequence[Line],
    answers: Mapping[str, LineAnswer],
    *,
    previous: int,
    user: User | None,
    manual: Container[str],
) -> Submission:
    """Put checked answers in the outbox. The caller still holds the pool's and the PO's locks.

    `manual` has the keys of the lines that a person set.
    """
    if order.is_from_export:
        raise Problem(preflight.FROM_EXPORT)
    submission = actions.submit(
        kind=KIND,
        subject=order.subject,
        previous=previous,
        revision=order.revision,
        payload=payload.payload(order, lines, answers),
        summary=summary(lines, answers),
        user=user,
    )
    to_send = [line for line in lines if line.key in answers]
    if previous != NO_PREVIOUS:
        Answer.objects.filter(line__in=to_send, is_pinned=True).update(is_pinned=False)
    Answer.objects.bulk_create(
        drafts.row(
            line, answers[line.key], user, submission=submission, is_pinned=line.key in manual
        )
        for line in to_send
    )
    po_totals.note_answers(order, answers.values())
    return submission


def is_already_submitted(order: PurchaseOrder, typed: Mapping[str, LineAnswer]) -> bool:
    """Whether these answers are the ones last submitted, as after a double click."""
    line_states = line_state.of_order(order)
    ours = {one.line.key: one.latest.values for one in line_states if one.latest}
    to_send = preflight.check(payload.facts_of(order, line_states), typed).answers
    return all(answer == ours.get(key) for key, answer in to_send.items())


def summary(lines: Sequence[Line], answers: Mapping[str, LineAnswer]) -> str:
    """The sentence that is stored with a submission.

    The `acknowledge` command prints it, so its words are fixed. Pages use `wording.summary`.
    """
    answered = [(line, answers[line.key]) for line in lines if line.key in answers]
    parts = []
    for part in ("accepted", "backordered", "rejected"):
        eaches = [line.eaches(getattr(answer, part)) for line, answer in answered]
        if None in eaches:
            parts.append(f"some {part}")
        elif total := sum(filter(None, eaches)):
            parts.append(f"{count(total, 'each', 'eaches')} {part}")
    return f"Answer for {count(len(answered), 'line')}: {', '.join(parts)}."
