"""The /metrics endpoint, for Prometheus."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe

from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.upkeep import metrics_registry


def _refusal(status: int, text: str) -> HttpResponse:
    return HttpResponse(f"{text}\n", status=status, content_type="text/plain; charset=utf-8")


@login_not_required
@require_safe
def metrics_page(request: HttpRequest) -> HttpResponse:
    if not (wanted := settings.METRICS_TOKEN.strip()):
        return _refusal(404, "Metrics are off: set SELLERHUB_METRICS_TOKEN.")
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token.strip(), wanted):
        response = _refusal(401, "The token is wrong or missing: send Authorization: Bearer TOKEN.")
        response["WWW-Authenticate"] = "Bearer"
        return response
    try:
        return HttpResponse(
            metrics_registry.exposition(), content_type=metrics_registry.CONTENT_TYPE
        )
    except TRANSIENT_ERRORS:
        return _refusal(503, "The database cannot be used.")
