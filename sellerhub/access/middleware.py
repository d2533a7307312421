"""Middleware that sets the content security policy and enforces roles, accounts and sign-in."""

import contextvars
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from sellerhub import scope
from sellerhub.access import second_factor
from sellerhub.accounts import switcher
from sellerhub.staff import passwords, roles
from sellerhub.staff.models import User
from sellerhub.staff.roles import Role

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# The pages open to someone who must first set up a second factor or change their password.
_ALWAYS_ALLOWED = {"sign-out", "second-factor", "change-password"}


def content_security_policy(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers["Content-Security-Policy"] = POLICY
        return response

    return middleware


class Guard(MiddlewareMixin):
    """Checks the role and sign-in rules before a view, and limits it to the person's accounts.

    It covers the admin too, and a new view is protected without any code of its own.
    """

    def __call__(self, request: Any) -> Any:
        with ExitStack() as request.while_answering:
            response: Any = self.get_response(request)
            if response.streaming and not isinstance(response, FileResponse):
                response.streaming_content = _under_current_limit(response.streaming_content)
            return response

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        match, user = request.resolver_match, request.user
        if not isinstance(user, User) or not match:
            return None
        is_admin = match.namespace == "admin"  # the admin's views are not marked `login_required`
        if not is_admin and not getattr(view, "login_required", True):
            return None
        enter = request.while_answering.enter_context  # type: ignore[attr-defined]
        enter(scope.limited_to(user.account_ids))
        enter(scope.switched_to(switcher.chosen_id(request)))
        if match.view_name not in _ALWAYS_ALLOWED and (step := _required_step(user)):
            if "HX-Request" in request.headers:
                return HttpResponse(status=204)
            messages.warning(request, step[1])
            return redirect(step[0])
        if is_admin:
            roles.require(request, Role.ADMINISTRATOR)
        elif request.method not in roles.READ_ONLY_METHODS:
            roles.require(request, getattr(view, "role_to_change", Role.OPERATOR))
        return None


def _under_current_limit(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """A streamed reply runs its queries after the middleware has returned."""
    context = contextvars.copy_context()
    return iter(lambda: context.run(next, chunks), None)


def _required_step(user: User) -> tuple[str, str] | None:
    """The URL name and the message of what the user must do first, or None if there is nothing."""
    if settings.REQUIRE_TOTP and not second_factor.is_set_up(user):
        return "second-factor", "Everyone here signs in with a second factor. Set yours up first."
    if passwords.has_expired(user):
        return "change-password", "Your password is a year old. Choose a new one first."
    return None
