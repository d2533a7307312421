"""How long notifications are kept. A key outlives its body, so a late copy is still a repeat."""

import bisect
from collections.abc import Callable
from datetime import datetime

from django.db.models import Q, QuerySet

from notifications.models import Condition, Notification
from sellerhub.upkeep.retention_rules import Rule

State = Notification.State
LONGEST_IN_A_QUEUE = 14  # days

# Each gives rows whose `notification` something open rests on. Apps add their own.
NEEDED: list[Callable[[], QuerySet]] = [
    lambda: Condition.objects.filter(is_bad=True, dismissed=False)
]


def _first_key_from(moment: datetime) -> int:
    """Keys rise with the time of arrival, so halving finds it without reading the table."""
    rows = Notification.objects.order_by("pk").values_list("pk", "received_at")

    def is_from_then(key: int) -> bool:
        found = rows.filter(pk__gte=key).first()
        return not found or found[1] >= moment

    last = rows.last()
    return bisect.bisect_left(range(last[0] + 1), True, key=is_from_then) if last else 0


def _unneeded(before: datetime) -> QuerySet[Notification]:
    rows = Notification.objects.filter(pk__lt=_first_key_from(before), received_at__lt=before)
    for needed in NEEDED:
        rows = rows.exclude(pk__in=needed().exclude(notification=None).values("notification"))
    return rows


def _bodies(before: datetime) -> QuerySet[Notification]:
    """States are named by exclusion, or SQLite would go through every applied row."""
    unseen = Q(state__in=[State.FAILED, State.UNREADABLE], dismissed=False)
    waiting = Q(state__in=[State.PENDING, State.UNMATCHED])
    return _unneeded(before).filter(body__isnull=False).exclude(unseen | waiting)


def _keys(before: datetime) -> QuerySet[Notification]:
    """An unmatched one keeps its body to the end, because its account may yet be added."""
    return _unneeded(before).filter(Q(body=None) | Q(state=State.UNMATCHED, dismissed=True))


RULES = (
    Rule(
        name="bodies",
        days=30,  # Amazon's limit for buyers' data, which an unforeseen message might hold
        expired=_bodies,
        remove=lambda rows: rows.update(body=None),
        batch_size=500,
        by_type=True,
    ),
    Rule(
        name="notifications",
        fewest_days=LONGEST_IN_A_QUEUE + 1,
        expired=_keys,
        batch_size=500,
        by_type=True,
    ),
    Rule(
        name="conditions",
        fewest_days=LONGEST_IN_A_QUEUE + 1,
        expired=lambda before: Condition.objects.filter(
            Q(is_bad=False) | Q(dismissed=True), at__lt=before
        ),
    ),
)
