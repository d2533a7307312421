"""Sending many POs at once. Each is decided again under the locks, and goes only if unchanged."""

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
    """`tokens` are those of the POs as they were reviewed."""
    reviewed = {whole_number(token.partition(".")[0]): token for token in tokens}
    result = Result([], [])
    with transaction.atomic():
        pool.lock()
        matching.touch(list(reviewed))  # which locks them
        for one in decide(pool):
            if one.order.pk not in reviewed:
                continue
            if one.blockers or one.token != reviewed[one.order.pk]:
                result.changed.append(one)
                continue
            lines = [stands.line for stands in one.standings]
            drafted = [stands.draft.pk for stands, _ in one.going if stands.draft]
            if drafted:
                Answer.objects.filter(pk__in=drafted).delete()
            order, answers = one.order, one.plan.answers
            pinned = {want.key for want in one.wants if want.pin}
            submission = acknowledging.enqueue(
                order, lines, answers, previous=one.previous, user=user, pinned=pinned
            )
            result.submissions.append(submission)
    return result
