"""Checks whether a notification type has been silent for much longer than usual."""

from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from notifications.models import Notification, Subscription
from sellerhub.dashboard.registry import Finding
from sellerhub.ui.words import duration

HOUR = timedelta(hours=1)
LOOK_BACK = timedelta(days=14)
FEWEST_HOURS = 24  # hours with a message that are needed to know the usual gap
FIRST_DELIVERY = timedelta(hours=24)
FIX = (
    "Run the check-up. If it finds nothing else, Amazon may have stopped silently: "
    "save the subscription again, which recreates it."
)


def _latest(arrived: QuerySet[Notification]) -> datetime | None:
    return arrived.order_by("-received_at").values_list("received_at", flat=True).first()


def _usual_gap(
    arrived: QuerySet[Notification], last: datetime, *, enough: timedelta
) -> timedelta | None:
    """Return the longest recent gap between hours with a message, or None with too little history.

    Taking the longest makes quiet nights and weekends count as usual. It makes one index look-up
    for each hour, however many messages that hour had, and stops at a gap that is long `enough`.
    """
    hour, hours, longest = _hour_of(last), 1, HOUR
    recent = arrived.filter(received_at__gt=last - LOOK_BACK)
    while longest < enough and (before := _latest(recent.filter(received_at__lt=hour))):
        hour, hours, longest = _hour_of(before), hours + 1, max(longest, hour - _hour_of(before))
    return longest if hours >= FEWEST_HOURS else None


def _hour_of(moment: datetime) -> datetime:
    return moment.replace(minute=0, second=0, microsecond=0)


def finding(subscription: Subscription) -> Finding | None:
    name, now = f"{subscription.type} for {subscription.account}", timezone.now()
    arrived = Notification.objects.filter(account=subscription.account, type=subscription.type)
    last = _latest(arrived)
    if last is None:
        # Most types can be quiet for months. Orders cannot.
        if subscription.type != "ORDER_CHANGE":
            return None
        age = now - subscription.created_at
        if age < FIRST_DELIVERY:
            return Finding("ok", f"No {name} has arrived yet. Amazon can take an hour to start.")
        return Finding("warning", f"No {name} has arrived in {duration(age)}.", FIX)
    quiet = now - max(last, subscription.created_at)
    gap = _usual_gap(arrived, last, enough=quiet / 2)
    if gap and quiet > 2 * gap:
        text = (
            f"{name} has been silent for {duration(quiet)}; the usual is {duration(gap)} at most."
        )
        return Finding("warning", text, FIX)
    return None
