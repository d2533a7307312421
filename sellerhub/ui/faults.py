"""The page for a request that failed."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

from sellerhub.db import TRANSIENT_ERRORS


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's page for a fault, unless the database is only busy or out of reach."""
    if isinstance(sys.exception(), TRANSIENT_ERRORS):
        return HttpResponse(render_to_string("503.html"), status=503, headers={"Retry-After": "5"})
    return defaults.server_error(request)
