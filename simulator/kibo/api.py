"""Kibo's API: tokens, records and the list of events.

`Kibo.url` stands in for a site's host, which implies the whole API context. `Kibo.tenant_url`
stands in for the tenant-only host, where reading a record needs the context in headers. Kibo does
not say which calls need which header, so the simulator asks for all that could matter.
"""

import math
import re
import secrets
from collections import deque
from datetime import datetime, timedelta
from urllib.parse import unquote

from simulator.faults import FAULTS, Faults
from simulator.kibo.commerce import Commerce
from simulator.kibo.events import SITE_ID, TENANT_ID, Events
from simulator.wire import Json, Reply, Request, invalid, now, parse_time

FAULTS.update(
    {
        # Kibo's API. Give `operation` to aim at one of token, pull, orders, shipments,
        # returns or products.
        "kibo_throttle": "Answer 429, and again to every call until Retry-After has passed.",
        "kibo_server_error": "Answer 500.",
        "kibo_forbidden": "Answer 403, as for a missing behavior.",
        "kibo_bad_request": "Answer 400 to a sound request.",
        "kibo_conflict": "Answer 409.",
        "kibo_html_page": "Answer 200 with an HTML page.",
        "kibo_token_expires": "Expire every token early.",
        "kibo_pull_by_pages": "Read startIndex as a page's number.",
        "kibo_pull_ignores_index": "Give the first page, whatever startIndex says.",
        "kibo_pull_refuses_filter": "Answer 400 to a filter.",
        "kibo_pull_filter_conflicts": "Answer 409 to a filter.",
        # Kibo's deliveries.
        "kibo_deliver_twice": "Deliver an event twice.",
        "kibo_deliver_nothing": "Never deliver an event. It can still be pulled.",
        "kibo_deliver_backwards": "Deliver the waiting events newest first.",
        "kibo_wrong_secret": "Sign a delivery with another secret.",
        "kibo_stale_date": "Sign a delivery with a date ten minutes ago.",
    }
)

APPLICATION_KEY = "simulated.sellerhub.1.0.0.Release"
TOKEN_PATH = "/api/platform/applications/authtickets/oauth"
SUBSCRIPTION_PATH = "/dev-center/subscription"  # stands in for a person in Dev Center
TOKEN_LIFETIME = timedelta(hours=1)
LARGEST_PAGE = 200
CATALOG_ID, MASTER_CATALOG_ID = 2, 1
_TENANT_ONLY = f"/t{TENANT_ID}"
_SITE_CONTEXT = {"x-vol-site": SITE_ID}
_CATALOG_CONTEXT = {"x-vol-catalog": CATALOG_ID, "x-vol-master-catalog": MASTER_CATALOG_ID}
_RECORD = re.compile(r"/api/commerce/(orders|shipments|returns|catalog/admin/products)/([^/]+)")


def _error(status: int, code: str) -> Reply:
    return Reply(status, {"errorCode": code, "message": code.replace("_", " ").capitalize()})


def _has_context(operation: str, request: Request, is_tenant_only: bool) -> bool:
    """Whether every context header is right, and none is missing that the host does not imply."""
    context = _SITE_CONTEXT | _CATALOG_CONTEXT
    needed = _CATALOG_CONTEXT if operation == "products" else _SITE_CONTEXT
    return all(
        request.headers.get(name) == str(value)
        for name, value in context.items()
        if (is_tenant_only and name in needed) or name in request.headers
    )


class Kibo:
    def __init__(self, base_url: str, faults: Faults) -> None:
        self.url = base_url
        self.tenant_url = base_url + _TENANT_ONLY
        self.secret = "simulated-shared-secret"
        self.retry_after = 60
        self.events = Events(self._current_secret, faults)
        self.commerce = Commerce(self.events)
        self.calls: deque[tuple[str, int]] = deque(maxlen=1000)  # operation and status
        self._faults = faults
        self._tokens: dict[str, datetime] = {}
        self._throttled_until = now()

    def _current_secret(self) -> str:
        return self.secret

    def setup(self, name: str) -> Json:
        return {
            "name": name,
            "api_url": self.url,
            "application_key": APPLICATION_KEY,
            "shared_secret": self.secret,
            "subscription_url": self.url + SUBSCRIPTION_PATH,
        }

    def handle(self, request: Request) -> Reply | None:
        """Answer a request, or return None if it is not for Kibo."""
        if (request.method, request.path) == ("POST", SUBSCRIPTION_PATH):
            return self._subscribe(str(request.json().get("url")))
        is_tenant_only = request.path.startswith(f"{_TENANT_ONLY}/api/")
        if is_tenant_only:
            request.path = request.path.removeprefix(_TENANT_ONLY)
        if not request.path.startswith("/api/"):
            return None
        record = _RECORD.fullmatch(request.path)
        if (request.method, request.path) == ("POST", TOKEN_PATH):
            operation = "token"
        elif (request.method, request.path) == ("GET", "/api/event/pull"):
            operation = "pull"
        elif request.method == "GET" and record:
            operation, request.parts = record[1].rpartition("/")[2], (unquote(record[2]),)
        else:
            operation = "unknown"
        reply = self._fault_reply(operation) or self._answer(operation, request, is_tenant_only)
        self.calls.append((operation, reply.status))
        return reply

    def _subscribe(self, url: str) -> Reply:
        if not re.fullmatch(r"http://(127\.0\.0\.1|localhost):\d{1,5}/[!-~]*", url):
            raise invalid("The simulator delivers to http://127.0.0.1:PORT/... alone.")
        self.events.subscribe(url)
        return Reply(200, {})

    def _fault_reply(self, operation: str) -> Reply | None:
        if self._faults.strikes("kibo_token_expires", operation):
            self._tokens.clear()
        if self._faults.strikes("kibo_throttle", operation):
            self._throttled_until = now() + timedelta(seconds=self.retry_after)
            return Reply(429, b"", {"Retry-After": str(self.retry_after)})
        if (left := (self._throttled_until - now()).total_seconds()) > 0:
            return Reply(429, b"", {"Retry-After": str(math.ceil(left))})
        replies = {
            "kibo_server_error": _error(500, "UNEXPECTED_ERROR"),
            "kibo_forbidden": _error(403, "FORBIDDEN"),
            "kibo_bad_request": _error(400, "VALIDATION_CONFLICT"),
            "kibo_conflict": _error(409, "VALIDATION_CONFLICT"),
            "kibo_html_page": Reply(200, b"<html><body>Sign in</body></html>"),
        }
        return next(
            (one for name, one in replies.items() if self._faults.strikes(name, operation)), None
        )

    def _answer(self, operation: str, request: Request, is_tenant_only: bool) -> Reply:
        if operation == "token":
            return self._issue(request.json())
        token = request.headers.get("authorization", "").removeprefix("Bearer ")
        if self._tokens.get(token, now()) <= now():
            return _error(401, "INVALID_ACCESS_TOKEN")
        if operation == "pull":
            return self._pull(request.query)
        if not _has_context(operation, request, is_tenant_only):
            return _error(400, "MISSING_OR_INVALID_API_CONTEXT")
        if operation == "shipments" and request.headers.get("accept") != "application/json":
            return Reply(200, b"<Shipment/>", {"Content-Type": "application/xml"})
        records: dict[str, Json] = getattr(self.commerce, operation, {})
        found = records.get(request.parts[0]) if request.parts else None
        return Reply(200, dict(found)) if found else _error(404, "ITEM_NOT_FOUND")

    def _issue(self, grant: Json) -> Reply:
        given = [grant.get(name) for name in ("client_id", "client_secret", "grant_type")]
        if given != [APPLICATION_KEY, self.secret, "client_credentials"]:
            return _error(401, "INVALID_CREDENTIALS")
        token = secrets.token_urlsafe()
        self._tokens[token] = now() + TOKEN_LIFETIME
        ticket = {"access_token": token, "refresh_token": secrets.token_hex()}
        return Reply(200, ticket | {"token_type": "Bearer", "expires_in": TOKEN_LIFETIME.seconds})

    def _pull(self, query: dict[str, str]) -> Reply:
        numbers = query.get("startIndex", "0"), query.get("pageSize", "20")
        if not all(map(str.isdecimal, numbers)) or not 0 < int(numbers[1]) <= LARGEST_PAGE:
            return _error(400, "VALIDATION_CONFLICT")
        index, size = map(int, numbers)
        events = sorted(self.events.log, key=lambda event: event.at)
        if "filter" in query:
            after = re.fullmatch(r"createDate gt (\S+)", query["filter"])
            if not after or self._faults.strikes("kibo_pull_refuses_filter"):
                return _error(400, "VALIDATION_CONFLICT")
            if self._faults.strikes("kibo_pull_filter_conflicts"):
                return _error(409, "VALIDATION_CONFLICT")
            since = parse_time(after[1])
            events = [event for event in events if event.at > since]
        if query.get("sortBy") != "createDate asc":
            events.reverse()
        start = index * size if self._faults.strikes("kibo_pull_by_pages") else index
        start = 0 if self._faults.strikes("kibo_pull_ignores_index") else start
        page = {
            "startIndex": index,
            "pageSize": size,
            "pageCount": math.ceil(len(events) / size),
            "totalCount": len(events),
            "items": [event.listed() for event in events[start : start + size]],
        }
        return Reply(200, page)
