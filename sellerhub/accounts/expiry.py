"""When an app's client secret runs out."""

from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.accounts.models import Application

NOTICE = timedelta(days=30)
FIX = "Rotate it in the app's LWA credentials at Amazon, and enter the new one on Connections."


def expiring() -> QuerySet[Application]:
    in_use = Application.objects.filter(account__active=True).distinct()
    return in_use.filter(secret_expires_at__lt=timezone.now() + NOTICE)


def in_words(application: Application) -> str:
    assert application.secret_expires_at
    at = application.secret_expires_at
    verb = "expires" if at > timezone.now() else "expired"
    return f"The client secret of {application} {verb} on {at.day} {at:%b %Y}."
