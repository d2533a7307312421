"""How long notifications are kept.

A row outlives its body, so that a late copy of the message is still recognised as a duplicate.
"""

import bisect
from collections.abc import Callable
from datetime import datetime

from django.db.models import Q, QuerySet

from notifications.conditions.rules import FEATURED_OFFER
from notifications.models import Condition, Notification
from sellerhub.upkeep.retention_rules import Rule

State = Notification.State
LONGEST_IN_A_QUEUE = 14  # days

# Each returns open records whose `notification` must be kept. Other apps add their own.
NEEDED: list[Callable[[], QuerySet]] = [
    lambda: Condition.objects.filter(is_bad=True, dismissed=False).exclude(kind=FEATURED_OFFER)
]


def _first_key_from(moment: datetime) -> int:
    """Return the first primary key received at or after `moment`.

    Primary keys rise with the time of arrival, so a binary search avoids reading the table.
    """
    rows = Notification.objects.order_by("pk").values_list("pk", "received_at")

    def is_at_or_after(key: int) -> bool:
        found = rows.filter(pk__gte=key).first()
        return not found or found[1] >= moment

    last = rows.last()
    return bisect.bisect_left(range(last[0] + 1), True, key=is_at_or_after) if last else 0


def _unneeded(before: datetime) -> QuerySet[Notification]:
    """Return the notifications older than `before` that nothing open refers to."""
    rows = Notification.objects.filter(pk__lt=_first_key_from(before), received_at__lt=before)
    for needed in NEEDED:
        rows = rows.exclude(pk__in=needed().exclude(notification=None).values("notification"))
    return rows


def _expired_bodies(before: datetime) -> QuerySet[Notification]:
    """Return the rows whose body can be removed.

    The states are excluded rather than listed, or SQLite would go through every applied row.
    """
    alerting = Q(state__in=[State.FAILED, State.UNREADABLE], dismissed=False)
    waiting = Q(state__in=[State.PENDING, State.UNMATCHED])
    return _unneeded(before).filter(body__isnull=False).exclude(alerting | waiting)


def _expired_rows(before: datetime) -> QuerySet[Notification]:
    """Return the rows that can be deleted.

    An unmatched message keeps its body until then, because its account may yet be added.
    """
    return _unneeded(before).filter(Q(body=None) | Q(state=State.UNMATCHED, dismissed=True))


RULES = (
    Rule(
        name="bodies",
        days=30,  # Amazon's limit for buyers' data, which an unforeseen message might hold
        expired=_expired_bodies,
        remove=lambda rows: rows.update(body=None),
        batch_size=500,
        by_type=True,
    ),
    Rule(
        name="notifications",
        fewest_days=LONGEST_IN_A_QUEUE + 1,
        expired=_expired_rows,
        batch_size=500,
        by_type=True,
    ),
    Rule(
        name="conditions",
        fewest_days=LONGEST_IN_A_QUEUE + 1,
        expired=lambda before: Condition.objects.filter(
            Q(is_bad=False) | Q(dismissed=True) | Q(kind=FEATURED_OFFER, good_at=None),
            at__lt=before,
        ),
    ),
)
