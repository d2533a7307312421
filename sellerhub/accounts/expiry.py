"""Works out when an app's client secret expires."""

from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from sellerhub.accounts.models import Application
from sellerhub.ui import words

LIFETIME = timedelta(days=180)
NOTICE = timedelta(days=30)
FIX = "Rotate it in the app's LWA credentials at Amazon, and enter the new one on Connections."


def expiring() -> QuerySet[Application]:
    """Return the apps in use whose client secret expires within `NOTICE`.

    Amazon reports the exact date only in a notification. Without one, the latest possible date is
    worked out from the day when the secret was entered.
    """
    soon = timezone.now() + NOTICE
    in_use = Application.objects.filter(account__active=True).distinct()
    return in_use.alias(entered_at=Coalesce("secret_changed_at", "created_at")).filter(
        Q(secret_expires_at__lt=soon) | Q(secret_expires_at=None, entered_at__lt=soon - LIFETIME)
    )


def in_words(application: Application) -> str:
    names = ", ".join(account.name for account in application.account_set.all())
    start, at = f"The client secret of {names}", application.secret_expires_at
    if at:
        return f"{start} {'expires' if at > timezone.now() else 'expired'} on {_day(at)}."
    entered_at = application.secret_changed_at or application.created_at
    return (
        f"{start} was entered on {_day(entered_at)}, and lasts {LIFETIME.days} days: "
        f"until {_day(entered_at + LIFETIME)} at the latest."
    )


def _day(at: datetime) -> str:
    return words.day(at, year=True)
