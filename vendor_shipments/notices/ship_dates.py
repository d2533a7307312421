"""Dates without a time. They are stored as noon, which is the same day in nearly every zone."""

from datetime import date, datetime, time

from django.utils import timezone

_NOON = time(12)


def on(day: date) -> datetime:
    """In the installation's zone, so that a file reads the same whoever imports it."""
    return datetime.combine(day, _NOON, timezone.get_default_timezone())


def latest(moment: datetime) -> datetime:
    """The end of the day if only the day is known, or else the moment itself."""
    local = moment.astimezone(timezone.get_default_timezone())
    return datetime.combine(local, time.max, local.tzinfo) if local.time() == _NOON else moment
