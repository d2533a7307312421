"""Saving drafts, without overwriting a colleague's draft that the person has not seen."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.db import transaction

from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.staff.models import User
from vendor_orders.acknowledgements import line_state
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Answer, Line, PurchaseOrder
from vendor_orders.products import matching
from vendor_orders.sync import store


class DraftConflict(Problem):
    """Someone else drafted some of the same lines after the form was opened."""

    def __init__(self, theirs: list[Answer]) -> None:
        who = theirs[0].saved_by or "Someone"
        lines = ", ".join(draft.line.key for draft in theirs[:12])
        super().__init__(f"{who} has drafted line {lines} meanwhile, so nothing was saved.")
        self.theirs = theirs


@dataclass(frozen=True)
class FormVersion:
    """What the form showed when it was opened."""

    revision: int  # of the PO
    previous: int  # the last submission
    draft: int  # the newest draft


def row(line: Line, answer: LineAnswer, user: User | None, **more: object) -> Answer:
    """Build an unsaved Answer, with the line's current revision and case size."""
    size = line.ordered.eaches_per_unit
    values = {"revision": line.revision, **vars(answer), **more}
    return Answer(line=line, eaches_per_unit=size, saved_by=user, **values)


def replace(
    answers: Mapping[Line, LineAnswer | None],
    *,
    user: User | None,
    revision: int | None = None,
    workbooks: Mapping[int, str] | None = None,
) -> None:
    """Replace these lines' drafts. None discards one. Call this inside a transaction.

    Without a user, the drafts are proposals. `revision` is the PO's as the person saw it, if that
    may be an earlier one. `workbooks` has, by line id, the workbook that an answer was imported
    from.
    """
    matching.mark_changed({line.order_id for line in answers})
    Answer.objects.filter(line__in=answers, submission=None).delete()
    Answer.objects.filter(line__in=answers, is_pinned=True).update(is_pinned=False)
    rows = [row(line, one, user, is_pinned=bool(user)) for line, one in answers.items() if one]
    for one in rows:
        one.workbook = (workbooks or {}).get(one.line_id, "")
        if revision is not None:
            one.revision = max(min(one.revision, revision), 0)
    Answer.objects.bulk_create(rows)


def save(
    order: PurchaseOrder, typed: Mapping[str, LineAnswer], *, seen: FormVersion, user: User
) -> bool:
    """Save the edited lines as drafts. Returns False if the PO was acknowledged meanwhile."""
    with transaction.atomic():
        store.lock(order.account, [order.number])
        last = actions.latest(order.subject)
        if last and last.pk != seen.previous:
            return False
        line_states = line_state.of_lines(list(order.lines.filter(key__in=typed)))
        edited = [
            one
            for one in line_states
            if typed[one.line.key] != one.prefill
            or (one.is_prefill_outdated and one.line.revision <= seen.revision)
        ]
        drafts = (one.draft for one in edited if one.draft and one.draft.is_manual)
        if unseen := [
            one.pk for one in drafts if one.pk > seen.draft and one.saved_by_id != user.pk
        ]:
            theirs = Answer.objects.filter(pk__in=unseen).select_related("line", "saved_by")
            raise DraftConflict(list(theirs.order_by("line__position")))
        replace(
            {
                one.line: answer if one.failed or answer != one.last_answer else None
                for one in edited
                for answer in [typed[one.line.key]]
            },
            user=user,
            revision=seen.revision,
        )
    return True
