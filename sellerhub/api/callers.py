"""Who is calling the API, and what that token may do."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone

from sellerhub import scope
from sellerhub.api import tokens
from sellerhub.api.errors import ApiError
from sellerhub.api.models import Scope, Token
from sellerhub.db import TRANSIENT_ERRORS, waiting_at_most
from sellerhub.staff import audit

REQUESTS_A_MINUTE = 600
MINUTE = timedelta(minutes=1)
COUNT_WITHIN_SECONDS = 3


def token_of(request: HttpRequest) -> Token:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and (token := tokens.authenticate(secret.strip())):
        return token
    text = "The token is missing, unknown or revoked: send “Authorization: Bearer TOKEN”."
    raise ApiError(401, text, {"WWW-Authenticate": "Bearer"})


def require_scope(token: Token, needed: Scope) -> None:
    if needed not in token.scopes:
        raise ApiError(403, f"This takes a token with the scope “{needed}”: issue one that has it.")


def count_request(token: Token) -> None:
    """Count a request against the token's rate limit, or raise if that is used up.

    The count is in the token's row and changes by conditional updates, so all processes share it.
    While the database takes no writes, a request goes uncounted, so that reads are still served.
    """
    with suppress(*TRANSIENT_ERRORS), waiting_at_most(COUNT_WITHIN_SECONDS):
        _count(token)


def _count(token: Token) -> None:
    row, now = Token.objects.filter(pk=token.pk), timezone.now()
    started = token.counting_since
    # A start far in the future means that the clock was set back.
    if not token.requests or abs(now - started) >= MINUTE:
        unchanged = row.filter(counting_since=started, requests=token.requests)
        if unchanged.update(counting_since=now, requests=1):
            return
        started = now
    with_room = row.filter(requests__lt=REQUESTS_A_MINUTE)
    # Read first, so that a flood of refused requests never takes SQLite's write lock.
    is_used_up = token.requests >= REQUESTS_A_MINUTE and not with_room.exists()
    if is_used_up or not with_room.update(requests=F("requests") + 1):
        seconds = math.ceil((started + MINUTE - now).total_seconds())
        text = f"A token may make {REQUESTS_A_MINUTE} requests a minute: try again in {seconds} s."
        raise ApiError(429, text, {"Retry-After": str(seconds)})


@contextmanager
def acting_as(token: Token) -> Iterator[None]:
    """Limit every query to the token's accounts, and name the token in the audit log."""
    with scope.limited_to(token.account_ids), audit.through_token(token.name):
        yield
