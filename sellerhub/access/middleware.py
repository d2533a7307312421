from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from sellerhub.access import second_factor
from sellerhub.staff import passwords, roles
from sellerhub.staff.models import User
from sellerhub.staff.roles import Role

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# What someone who still owes a second factor or a new password may open.
_WAY_TO_COMPLY = {"sign-out", "second-factor", "change-password"}


def content_security_policy(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers["Content-Security-Policy"] = POLICY
        return response

    return middleware


class Guard(MiddlewareMixin):
    """Runs for every view behind the sign-in, the admin's too, so a new one starts closed."""

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        match, user = request.resolver_match, request.user
        if not isinstance(user, User) or not match:
            return None
        is_admin = match.namespace == "admin"  # whose views do their own signing in
        if not is_admin and not getattr(view, "login_required", True):
            return None
        if match.view_name not in _WAY_TO_COMPLY and (owed := _owed(user)):
            if "HX-Request" in request.headers:
                return HttpResponse(status=204)
            messages.warning(request, owed[1])
            return redirect(owed[0])
        if is_admin:
            roles.require(request, Role.ADMINISTRATOR)
        elif request.method not in roles.LOOKING:
            roles.require(request, getattr(view, "role_to_change", Role.OPERATOR))
        return None


def _owed(user: User) -> tuple[str, str] | None:
    if settings.REQUIRE_TOTP and not second_factor.is_set_up(user):
        return "second-factor", "Everyone here signs in with a second factor. Set yours up first."
    if passwords.has_expired(user):
        return "change-password", "Your password is a year old. Choose a new one first."
    return None
