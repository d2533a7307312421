"""Middleware that requires signing in, and that activates the user's time zone."""

from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRefresh

from sellerhub.staff import sessions
from sellerhub.staff.models import find_zone

Handler = Callable[[HttpRequest], HttpResponse]


class SignInRequired(LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if "HX-Request" not in request.headers:
            return super().handle_no_permission(request, view_func)
        if request.method == "GET" and sessions.is_replaced(request):
            return HttpResponse(status=204)  # the next poll will carry the new cookie
        # A live region would follow a redirect and show the sign-in page inside itself.
        return HttpResponseClientRefresh()

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # Never cache, so that Back shows neither an outdated list nor a fragment in place of its
        # page.
        add_never_cache_headers(response)
        if request.session.is_empty() and sessions.is_replaced(request):
            # Django's session middleware deletes the browser's cookie only if it finds one here.
            del request.COOKIES[settings.SESSION_COOKIE_NAME]
        return response


def in_users_time_zone(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        chosen = getattr(request.user, "time_zone", "")
        with timezone.override(find_zone(chosen or unquote(request.COOKIES.get("zone", "")))):
            return get_response(request)

    return middleware
