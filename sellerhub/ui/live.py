"""Answers a live region's poll without running its view, if nothing has changed since its last."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from sellerhub.text import digest
from sellerhub.ui import changes

# live.js sends it with every poll: the version of the reply that the region shows, or "none".
HEADER = "Live-Version"


class UnchangedPolls(MiddlewareMixin):
    def process_view(self, request: Any, *_: Any) -> HttpResponse | None:
        if request.method != "GET" or HEADER not in request.headers:
            return None
        request.live_version = _version(request)  # before the view reads, so never the newer
        if request.live_version and request.live_version == request.headers[HEADER]:
            return HttpResponse(status=204)
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if (version := getattr(request, "live_version", "")) and response.status_code in (200, 204):
            response.setdefault(HEADER, version)
        return response


def _version(request: HttpRequest) -> str:
    """Everything that a region depends on. Pages show times to the minute."""
    if (stamp := changes.stamp()) is None:
        return ""
    minute, zone = timezone.now().timestamp() // 60, timezone.get_current_timezone_name()
    # A region's own `version` (see `lists.is_unchanged`) comes with each reply, and so is no input.
    query = [(name, values) for name, values in request.GET.lists() if name != "version"]
    return digest(repr([stamp, minute, zone, request.user.pk, request.path, query]))
