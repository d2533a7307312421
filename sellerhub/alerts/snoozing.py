"""Snoozing an alert that is not urgent. It stays open, but leaves Today and the counts."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.alerts import kinds
from sellerhub.alerts.models import Alert
from sellerhub.bulk import parts
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import shorten

LENGTHS = {"a day": timedelta(days=1), "3 days": timedelta(days=3), "a week": timedelta(weeks=1)}


def snoozable(alerts: QuerySet[Alert]) -> QuerySet[Alert]:
    return alerts.filter(closed_at=None).exclude(kind__in=kinds.urgent_names())


def snooze(alerts: QuerySet[Alert], length: str, *, user: User) -> int:
    """Snooze those of the alerts that are not urgent for one of LENGTHS, and return how many."""
    until = timezone.now() + LENGTHS[length]
    return _set(snoozable(alerts), until, "snoozed", f"Snoozed an alert for {length}", user)


def bring_back(alerts: QuerySet[Alert], *, user: User) -> int:
    snoozed = alerts.filter(closed_at=None, snoozed_until__gt=timezone.now())
    return _set(snoozed, None, "unsnoozed", "Brought back a snoozed alert", user)


def _set(alerts: QuerySet[Alert], until: datetime | None, action: str, did: str, user: User) -> int:
    total = 0
    for part in parts(alerts):
        with transaction.atomic():
            texts = [(alert.subject, f"{did}: {shorten(alert.text)}") for alert in part]
            total += part.update(snoozed_until=until)
            audit.record_all(texts, user=user, action=action)
    return total
