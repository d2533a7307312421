"""The client that reads from Kibo's API. It calls only the tenant's configured hosts."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

import requests
from django.utils import timezone

from kibo.api import errors
from kibo.models.tenants import Context
from kibo.payloads import signature
from kibo.payloads.facts import Kind
from sellerhub import http
from sellerhub.lenient_json import Node

TOKEN_PATH = "/api/platform/applications/authtickets/oauth"
EVENTS_PATH = "/api/event/pull"
RECORD_PATHS: dict[str, str] = {
    Kind.ORDER: "/api/commerce/orders/",
    Kind.SHIPMENT: "/api/commerce/shipments/",
    Kind.RETURN: "/api/commerce/returns/",
    Kind.PRODUCT: "/api/commerce/catalog/admin/products/",
}
DEADLINE_SECONDS = 20.0
USUAL_PAUSE_SECONDS = 60.0  # after a 429 without a usable Retry-After
LONGEST_PAUSE_SECONDS = 24 * 3600.0


@dataclass(frozen=True, kw_only=True)
class Access:
    """A tenant's addresses, credentials and API context."""

    api_url: str
    auth_url: str
    application_key: str = field(repr=False)
    secret: str = field(repr=False)
    context: Context = field(default_factory=Context)


_tokens: dict[Access, tuple[str, float]] = {}


class Client:
    """Reads one tenant's records and events. Access tokens are cached for the whole process."""

    def __init__(self, access: Access, *, deadline: float = DEADLINE_SECONDS) -> None:
        self._access = access
        self._deadline = deadline

    def check_credentials(self) -> None:
        _tokens.pop(self._access, None)
        self._token(time.monotonic() + self._deadline)

    def record(self, kind: str, key: str) -> Node:
        if key in (".", ".."):  # no quoting keeps these from being read as a folder
            raise errors.NotFound("Kibo cannot be asked about this id.")
        return self._get(RECORD_PATHS[kind] + quote(key, safe=""), {}, f"{kind}s")

    def events(self, query: Mapping[str, str | int]) -> Node:
        return self._get(EVENTS_PATH, query, "events")

    def _get(self, path: str, query: Mapping[str, str | int], what: str) -> Node:
        until = time.monotonic() + self._deadline
        for _ in range(2):  # a token can be revoked before it expires
            headers = {
                "Authorization": f"Bearer {self._token(until)}",
                **self._access.context.headers,
            }
            reply = _exchange("GET", self._access.api_url, path, until, headers, params=query)
            if reply.status != 401:
                return _body(reply, what)
            _tokens.pop(self._access, None)
        raise errors.CredentialsRefused("the API does not accept the token that they give")

    def _token(self, until: float) -> str:
        token, renew_at = _tokens.get(self._access, ("", 0.0))
        if time.time() >= renew_at:
            token, lifetime = self._new_token(until)
            _tokens[self._access] = token, time.time() + lifetime * 0.9
        return token

    def _new_token(self, until: float) -> tuple[str, int]:
        access = self._access
        host = access.auth_url or access.api_url
        grant = {
            "client_id": access.application_key,
            "client_secret": access.secret,
            "grant_type": "client_credentials",
        }
        try:
            reply = _exchange("POST", host, TOKEN_PATH, until, {}, json=grant)
        except errors.CallFailed as error:
            raise errors.Unreachable(str(error)) from None
        token = reply.body["access_token"].text()
        if reply.status == 200 and token and token.isascii() and token.isprintable():
            return token, reply.body["expires_in"].integer() or 3600
        # Kibo's error text is never shown, because it can quote a secret or a customer's details.
        if reply.status in (400, 401, 403):
            raise errors.CredentialsRefused(f"HTTP {reply.status}")
        raise errors.Unreachable(
            f"Kibo gave no token at {host} (HTTP {reply.status}): check the token address."
        )


def _exchange(
    method: str, host: str, path: str, until: float, headers: Mapping[str, str], **options: Any
) -> http.Reply:
    responses: list[requests.Response] = []
    try:
        reply = http.exchange(
            method,
            host + path,
            until=until,
            headers={"Accept": "application/json", **headers},
            hooks={"response": lambda response, **_: responses.append(response)},
            **options,
        )
    except http.Unreachable as error:
        raise errors.Unreachable(
            f"Kibo could not be reached at {host} ({error.detail}): "
            "check that address and this machine's network."
        ) from None
    except http.ExchangeFailed as error:
        raise errors.CallFailed(
            f"Kibo did not finish its reply ({error.detail}): it will be asked again."
        ) from None
    if reply.status == 429:
        raise errors.Throttled(pause_for(responses[-1].headers.get("Retry-After", "")))
    return reply


def pause_for(retry_after: str) -> float:
    """Turn a Retry-After header, in seconds or as a date, into a number of seconds to wait."""
    if (number := Node(retry_after).decimal()) is not None:
        seconds = float(number)
    elif moment := signature.parse_date(retry_after):
        seconds = (moment - timezone.now()).total_seconds()
    else:
        seconds = USUAL_PAUSE_SECONDS
    return min(max(seconds, 0.0), LONGEST_PAUSE_SECONDS)


def _body(reply: http.Reply, what: str) -> Node:
    """Return a successful reply's body, or raise the error that its status calls for."""
    status = f"HTTP {reply.status}"
    if reply.status == 200 and reply.body.is_object:
        return reply.body
    if reply.status in (404, 410):
        raise errors.NotFound(f"Kibo does not have it ({status}).")
    if reply.status in (400, 409):
        raise errors.RequestRefused(
            f"Kibo refused the request for {what} ({status}): it will be asked again. "
            "If this goes on, check the tenant's API address, and its site and catalog ids."
        )
    if reply.status == 403:
        raise errors.CallFailed(
            f"Kibo does not let the application read {what} ({status}): "
            "give it that behavior in Dev Center, and enable it again on the tenant."
        )
    if reply.status >= 500:
        raise errors.CallFailed(f"Kibo had a fault of its own ({status}): it will be asked again.")
    raise errors.CallFailed(f"Kibo's reply could not be read ({status}): check the API address.")
