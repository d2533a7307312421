"""Lockout by django-axes. It counts by username, so changing address gains a guesser nothing."""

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
        if request is not None:  # without one, it is a program on the server and no guesser
            super().authenticate(request, *args, **kwargs)


def username_of(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    """People type passwords into the wrong box, so a name that is nobody's is not kept."""
    typed = clean((credentials or {}).get("username") or request.POST.get("username", ""))
    return typed if User.objects.filter(username=typed).exists() else f"unknown-{len(typed)}"


def is_locked(request: HttpRequest, user: User) -> bool:
    return not AxesProxyHandler.is_allowed(request, {"username": user.username})


def count_failure(request: HttpRequest, user: User) -> None:
    """A wrong code counts like a wrong password."""
    user_login_failed.send(__name__, credentials={"username": user.username}, request=request)


def unlock(user: User) -> None:
    reset(username=user.username)
