"""Scan's verdict as JSON, for shipping software. docs/shipping-software.md describes it."""

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt

from seller_orders import codes
from seller_orders.models import Scan
from seller_orders.models.warehouse import Verdict
from seller_orders.scan import lookup
from sellerhub import scope
from sellerhub.api import callers
from sellerhub.api.errors import ApiError, unavailable
from sellerhub.api.models import Scope, Token
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem
from sellerhub.lenient_json import Node
from sellerhub.spapi.client import timestamp

_BODY_HINT = 'Post JSON like {"codes": ["111-1234567-1234567"]}, with each code a string.'


@csrf_exempt
@login_not_required
def verdicts(request: HttpRequest, code: str = "") -> JsonResponse:
    """Return the verdict for the code in the path (GET), or for a list of codes (POST)."""
    try:
        token = callers.token_of(request)
        callers.require_scope(token, Scope.VERDICTS)
        with callers.acting_as(token):
            return _reply(request, code, token)
    except ApiError as error:
        return error.response()
    except TRANSIENT_ERRORS as error:
        return unavailable(error).response()


def _reply(request: HttpRequest, code: str, token: Token) -> JsonResponse:
    if request.method != (allowed := "GET" if code else "POST"):
        text = "GET one code at the end of the path, or POST many."
        raise ApiError(405, text, {"Allow": allowed})
    try:
        asked = [code.removesuffix("/")] if code else _posted_codes(request)
        if not all(map(codes.normalize, asked)):
            raise Problem("A code is empty: leave it out.")
        answers = lookup.check(asked, via=Scan.Via.API, actor=token.name, user=None)
    except Problem as problem:
        raise ApiError(400, str(problem)) from None
    results = [_as_json(text, answer) for text, answer in zip(asked, answers, strict=True)]
    return JsonResponse(results[0] if code else {"results": results})


def _posted_codes(request: HttpRequest) -> list[str]:
    try:
        given = Node.parse(request.body)["codes"].value
    except (ValueError, RequestDataTooBig):
        raise Problem(f"The body is not JSON, or is too large. {_BODY_HINT}") from None
    if not isinstance(given, list) or not all(isinstance(one, str) for one in given):
        raise Problem(_BODY_HINT)
    return given


def _as_json(asked: str, answer: lookup.Answer) -> dict[str, object]:
    finding = answer.most_severe
    # If an unknown id were echoed, its absence would give away another account's order.
    is_named = finding.order or scope.sees_all()
    return {
        "code": asked,
        "verdict": answer.verdict.value,
        "may_ship": answer.verdict == Verdict.OK,
        "reason": finding.ruling.reason,
        "text": finding.ruling.text,
        "order_id": (is_named and finding.order_id) or None,
        "account": finding.order.account.name if finding.order else None,
        "caught_up_at": timestamp(finding.caught_up) if finding.caught_up else None,
    }
