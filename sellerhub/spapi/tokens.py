"""Access tokens from Login with Amazon, kept in memory until shortly before they expire."""

import time
from dataclasses import dataclass, field

from sellerhub.spapi import errors, transport

NOTIFICATIONS_SCOPE = "sellingpartnerapi::notifications"
TRACKING_SCOPE = "sellingpartnerapi::shipments:track"
RENEW_EARLY_SECONDS = 120
# Any other code is about the client id or secret.
_REFUSALS = {"invalid_grant": errors.GrantRejected, "invalid_scope": errors.ScopeRefused}


@dataclass(frozen=True)
class Credentials:
    client_id: str
    client_secret: str = field(repr=False)
    refresh_token: str = field(default="", repr=False)
    # Amazon can refuse a new secret just after a rotation, while the old one lasts seven days.
    previous_secret: str = field(default="", repr=False)


@dataclass(frozen=True)
class Grant:
    """What a token is requested with. With a scope it is grantless; otherwise for the account."""

    url: str
    credentials: Credentials
    scope: str = ""


_cache: dict[Grant, tuple[str, float]] = {}


def access_token(grant: Grant, *, until: float) -> str:
    token, renew_at = _cache.get(grant, ("", 0.0))
    if time.time() >= renew_at:
        try:
            token, lifetime = _fetch(grant, grant.credentials.client_secret, until)
        except errors.ClientRejected:
            if not grant.credentials.previous_secret:
                raise
            token, lifetime = _fetch(grant, grant.credentials.previous_secret, until)
        _cache[grant] = token, time.time() + max(lifetime - RENEW_EARLY_SECONDS, lifetime / 2)
    return token


def forget(grant: Grant) -> None:
    _cache.pop(grant, None)


def _fetch(grant: Grant, secret: str, until: float) -> tuple[str, int]:
    credentials = grant.credentials
    form = {"client_id": credentials.client_id, "client_secret": secret}
    if grant.scope:
        form |= {"grant_type": "client_credentials", "scope": grant.scope}
    else:
        form |= {"grant_type": "refresh_token", "refresh_token": credentials.refresh_token}
    # Any failure here is Unreachable, because the API call that needs the token has not been sent.
    try:
        reply = transport.exchange("POST", grant.url, until=until, data=form)
    except errors.SpApiError as error:
        raise errors.Unreachable(f"asking for a token: {error.detail}") from None
    token = reply.body["access_token"].text()
    if reply.status == 200 and token and token.isascii() and token.isprintable():
        return token, reply.body["expires_in"].integer() or 3600
    # error_description is left out: it can quote the refresh token.
    code = reply.body["error"].key()
    kind: type[errors.SpApiError] = errors.Unreachable
    if reply.status in (400, 401, 403) and code:
        kind = _REFUSALS.get(code, errors.ClientRejected)
    detail = code or f"asking for a token: HTTP {reply.status}"
    if kind is errors.ScopeRefused:
        detail = f"{code} {grant.scope}"
    raise kind(detail, status=reply.status, code=code, request_id=reply.request_id)
