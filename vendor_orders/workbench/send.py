"""Queueing many POs at once."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import UTC, datetime

from sellerhub.bulk import batches_by_weight, in_turns
from sellerhub.outbox.models import Submission
from sellerhub.spapi import paging
from sellerhub.staff.models import User
from sellerhub.ui.actions import whole_number
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.models import Answer, Pool
from vendor_orders.workbench.basis import Basis, Outdated, until_settled
from vendor_orders.workbench.review import Outgoing

Decide = Callable[[Pool], list[Outgoing]]

LINES_AT_ONCE = 1500
LINES_PER_ORDER = 50  # queueing a PO takes as long as storing the answers of so many lines
_NEVER = datetime.max.replace(tzinfo=UTC)


@dataclass
class Result:
    submissions: list[Submission]
    changed: list[Outgoing]  # no longer as they were reviewed
    unfinished: int = 0  # the POs that were not reached, because others kept changing the pool


def send(pool: Pool, decide: Decide, tokens: Collection[str], *, user: User | None) -> Result:
    """Decide again, and queue each PO whose token is still the reviewed one.

    They are queued a few at a time. If that is cut short, the others still wait on the Workbench.
    """
    reviewed = {whole_number(token.partition(".")[0]): token for token in tokens}
    result = Result([], [])

    def send_the_rest() -> None:
        basis = Basis(pool, reviewed)
        ticked = [one for one in decide(pool) if one.order.pk in reviewed]
        if len(ticked) > paging.PAGE_SIZE:
            # They are re-read through Amazon's listing by date, so neighbours there go together.
            ticked.sort(key=lambda one: one.order.ordered_at or _NEVER)
        for batch in in_turns(batches_by_weight(ticked, LINES_AT_ONCE, _weight)):
            with basis.locked([one.order.pk for one in batch]):
                for one in batch:
                    if reviewed.pop(one.order.pk) != one.token or one.blockers:
                        result.changed.append(one)
                    else:
                        result.submissions.append(_queue(one, user))

    try:
        until_settled(send_the_rest)
    except Outdated:
        if not result.submissions:
            raise
        result.unfinished = len(reviewed)
    return result


def _weight(one: Outgoing) -> int:
    return LINES_PER_ORDER + len(one.line_states)


def _queue(one: Outgoing, user: User | None) -> Submission:
    if drafted := [state.draft.pk for state, _ in one.to_send if state.draft]:
        Answer.objects.filter(pk__in=drafted).delete()
    lines = [state.line for state in one.line_states]
    manual = {line.key for line in one.open_lines if line.manual}
    return acknowledging.enqueue(
        one.order, lines, one.plan.answers, previous=one.previous, user=user, manual=manual
    )
