"""Locks a user out after too many failed sign-ins, using django-axes.

Failures are counted by username, so an attacker gains nothing by changing IP address.
"""

from typing import Any

from axes.backends import AxesStandaloneBackend  # type: ignore[import-untyped]
from axes.handlers.proxy import AxesProxyHandler  # type: ignore[import-untyped]
from axes.utils import reset  # type: ignore[import-untyped]
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest

from sellerhub.staff.models import User
from sellerhub.text import clean


class Backend(AxesStandaloneBackend):
    def authenticate(self, request: HttpRequest | None, *args: Any, **kwargs: Any) -> None:
        if request is not None:  # a call with no request comes from code on the server
            super().authenticate(request, *args, **kwargs)


def username_of(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    """Return the username to count a failed sign-in under.

    An unknown name is replaced by a placeholder, because people sometimes type their password into
    the username box.
    """
    typed = clean((credentials or {}).get("username") or request.POST.get("username", ""))
    return typed if User.objects.filter(username=typed).exists() else f"unknown-{len(typed)}"


def is_locked(request: HttpRequest, user: User) -> bool:
    return not AxesProxyHandler.is_allowed(request, {"username": user.username})


def count_failure(request: HttpRequest, user: User) -> None:
    """Count a wrong second-factor code as a failed sign-in, like a wrong password."""
    user_login_failed.send(__name__, credentials={"username": user.username}, request=request)


def unlock(user: User) -> None:
    reset(username=user.username)
