"""Whether a type has been quiet for longer than it ever usually is."""

import itertools
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from django.db.models.functions import TruncHour
from django.utils import timezone

from notifications.models import Notification, Subscription
from sellerhub.console.registry import Finding
from sellerhub.ui.words import duration

LOOK_BACK = timedelta(days=14)
FEWEST_HOURS = 24  # with messages in them, before there is a "usual"
FIRST_DELIVERY = timedelta(hours=24)
FIX = (
    "Run the check-up. If it finds nothing else, Amazon may have stopped silently: "
    "save the subscription again, which recreates it."
)


def usual_gap(hours: Sequence[datetime]) -> timedelta | None:
    """The longest gap so far, so that nights and weekends are usual too."""
    if len(hours) < FEWEST_HOURS:
        return None
    return max(later - earlier for earlier, later in itertools.pairwise(sorted(hours)))


def finding(subscription: Subscription) -> Finding | None:
    name, now = f"{subscription.type} for {subscription.account}", timezone.now()
    arrived = Notification.objects.filter(account=subscription.account, type=subscription.type)
    last = arrived.order_by("-received_at").values_list("received_at", flat=True).first()
    if last is None:
        # Most types can be quiet for months. Orders cannot.
        if subscription.type != "ORDER_CHANGE":
            return None
        age = now - subscription.created_at
        if age < FIRST_DELIVERY:
            return Finding("ok", f"No {name} has arrived yet. Amazon can take an hour to start.")
        return Finding("warning", f"No {name} has arrived in {duration(age)}.", FIX)
    hours = arrived.filter(received_at__gt=last - LOOK_BACK).annotate(
        hour=TruncHour("received_at", tzinfo=UTC)
    )
    gap = usual_gap(list(hours.values_list("hour", flat=True).distinct()))
    quiet = now - max(last, subscription.created_at)
    if gap and quiet > 2 * gap:
        text = (
            f"{name} has been silent for {duration(quiet)}; the usual is {duration(gap)} at most."
        )
        return Finding("warning", text, FIX)
    return None
