"""Keeps a person signed in while their password is changed.

A password change ends the session and gives the browser the cookie of a new one. Open pages poll
every two seconds, so a poll can still carry the old cookie. Django would answer it by deleting the
cookie, which by then is the new one, and the page would reload before the change's own reply
arrived. So the old session is first marked as being replaced, and the middleware leaves the
browser of such a request alone. The mark signs nobody in.
"""

from datetime import timedelta

from django.conf import settings
from django.contrib.sessions.models import Session
from django.http import HttpRequest
from django.utils import timezone

from sellerhub.text import digest

MARK_LIFETIME = timedelta(minutes=2)


def _mark_key(request: HttpRequest) -> str:
    return digest(request.COOKIES.get(settings.SESSION_COOKIE_NAME, ""))[:40]


def mark_as_replaced(request: HttpRequest) -> None:
    """Call before the password is saved.

    The mark is a row of its own in the table of sessions, because Django deletes the old one.
    It is removed with the other expired sessions.
    """
    Session.objects.save(_mark_key(request), {"replaced": True}, timezone.now() + MARK_LIFETIME)


def is_replaced(request: HttpRequest) -> bool:
    """Whether the request carries the cookie of a session that has just been replaced."""
    if settings.SESSION_COOKIE_NAME not in request.COOKIES:
        return False
    return Session.objects.filter(pk=_mark_key(request), expire_date__gt=timezone.now()).exists()
