"""Queueing many POs at once."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from django.db import transaction

from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from sellerhub.ui.actions import whole_number
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.models import Answer, Pool
from vendor_orders.products import matching
from vendor_orders.workbench.review import Outgoing

Decide = Callable[[Pool], list[Outgoing]]


@dataclass(frozen=True)
class Result:
    submissions: list[Submission]
    changed: list[Outgoing]  # no longer as they were reviewed


def send(pool: Pool, decide: Decide, tokens: Collection[str], *, user: User | None) -> Result:
    """Decide again under the locks, and queue each PO whose token is still the reviewed one."""
    reviewed = {whole_number(token.partition(".")[0]): token for token in tokens}
    result = Result([], [])
    with transaction.atomic():
        pool.lock()
        matching.mark_changed(list(reviewed))  # which locks them
        for one in decide(pool):
            if one.order.pk not in reviewed:
                continue
            if one.blockers or one.token != reviewed[one.order.pk]:
                result.changed.append(one)
                continue
            lines = [state.line for state in one.line_states]
            drafted = [state.draft.pk for state, _ in one.to_send if state.draft]
            if drafted:
                Answer.objects.filter(pk__in=drafted).delete()
            order, answers = one.order, one.plan.answers
            manual = {line.key for line in one.open_lines if line.manual}
            submission = acknowledging.enqueue(
                order, lines, answers, previous=one.previous, user=user, manual=manual
            )
            result.submissions.append(submission)
    return result
