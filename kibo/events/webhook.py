"""The webhook that Kibo delivers events to. On any status but 200, Kibo sends the event again."""

import logging

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from kibo.events import receive
from kibo.models import Tenant
from kibo.payloads import signature
from sellerhub.accounts import vault
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem
from sellerhub.text import clean

logger = logging.getLogger(__name__)

LARGEST_BODY = 2**20


@csrf_exempt
@login_not_required
@require_POST
def deliver(request: HttpRequest, name: str) -> HttpResponse:
    try:
        status, text = _handle(request, name)
    except (Problem, *TRANSIENT_ERRORS) as error:
        logger.warning("A delivery from Kibo could not be stored: %s", error)
        status, text = 503, "SellerHub cannot store events just now: send it again."
    return HttpResponse(f"{text}\n", status=status, content_type="text/plain; charset=utf-8")


def _handle(request: HttpRequest, name: str) -> tuple[int, str]:
    """Check and store a delivery, and return the response's status and text."""
    tenant = Tenant.objects.select_related("account").filter(account__name=clean(name)).first()
    if tenant is None:
        return 404, "There is no such tenant: copy its address from Connections."
    body = request.read(LARGEST_BODY + 1)
    if len(body) > LARGEST_BODY:
        return 413, "An event may be 1 MiB at most."
    now = timezone.now()
    refusal = signature.refusal(
        secret=vault.unseal(tenant.sealed_secret),
        date=request.headers.get("Date", ""),
        body=body,
        signature=request.headers.get(signature.HEADER, ""),
        now=now,
    )
    if refusal:
        receive.refuse(tenant, refusal, now=now)
        return 403, f"The event was refused: {refusal.label}."
    receive.accept(tenant, body, now=now)
    return 200, "Stored."
