"""The client for ShipStation's V1 API. It calls one address, and follows no redirect."""

import itertools
import time
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import requests
from django.conf import settings

from sellerhub import http
from sellerhub.lenient_json import Node
from shipstation.api import errors, records
from shipstation.api.rate_limit import WINDOW_SECONDS, RateLimit
from shipstation.api.records import Record, Store

API_URL = "https://ssapi.shipstation.com"
DEADLINE_SECONDS = 10.0
PAGE_SIZE, MOST_PAGES = 500, 20


class Client:
    """Makes each call once, and never waits: at the rate limit it raises Throttled."""

    def __init__(self, key: str, secret: str) -> None:
        self._auth = requests.auth.HTTPBasicAuth(key, secret)
        self.limit = RateLimit(key)

    def stores(self) -> list[Store]:
        return [Store.parse(one) for one in _list(self._call("GET", "/stores"))]

    def tag_id(self, name: str) -> int | None:
        tags = _list(self._call("GET", "/accounts/listtags"))
        named = (one for one in tags if one["name"].text().casefold() == name.casefold())
        return next((records.required_id(one["tagId"]) for one in named), None)

    def orders_starting_with(self, number: str) -> list[Record]:
        return [Record.parse(one) for one in self._pages("orders", orderNumber=number)]

    def orders_on_hold(self) -> list[Record]:
        return [Record.parse(one) for one in self._pages("orders", orderStatus="on_hold")]

    def order(self, order_id: int) -> Record | None:
        try:
            return Record.parse(self._call("GET", f"/orders/{order_id}"))
        except errors.NotFound:
            return None

    def labels(self, order_id: int) -> list[str]:
        """Return the tracking numbers of the order's labels, without voided and return labels."""
        return [
            one["trackingNumber"].key() or "without tracking"
            for one in self._pages("shipments", orderId=order_id)
            if not one["voided"].flag() and not one["isReturnLabel"].flag()
        ]

    def hold(self, order_id: int, until: date) -> None:
        self._write("holduntil", orderId=order_id, holdUntilDate=until.isoformat())

    def release(self, order_id: int) -> None:
        self._write("restorefromhold", orderId=order_id)

    def add_tag(self, order_id: int, tag_id: int) -> None:
        self._write("addtag", orderId=order_id, tagId=tag_id)

    def remove_tag(self, order_id: int, tag_id: int) -> None:
        self._write("removetag", orderId=order_id, tagId=tag_id)

    def _write(self, action: str, **body: object) -> None:
        if not self._call("POST", f"/orders/{action}", json=body, fresh=True)["success"].flag():
            raise errors.CallFailed("ShipStation refused the change: it will be asked again.")

    def _pages(self, what: str, **query: object) -> Iterator[Node]:
        for page in itertools.count(1):
            paging = {"page": page, "pageSize": PAGE_SIZE}
            body = self._call("GET", f"/{what}", params=query | paging)
            pages = body["pages"].integer() or 1
            if pages > MOST_PAGES:
                raise records.unreadable()
            yield from _list(body[what])
            if page >= pages:
                return

    def _call(self, method: str, path: str, **options: Any) -> Node:
        self.limit.take()
        responses: list[requests.Response] = []
        try:
            reply = http.exchange(
                method,
                (settings.SHIPSTATION_URL or API_URL).rstrip("/") + path,
                until=time.monotonic() + DEADLINE_SECONDS,
                auth=self._auth,
                hooks={"response": lambda response, **_: responses.append(response)},
                **options,
            )
        except http.Unreachable as error:
            raise errors.Unusable(
                f"ShipStation could not be reached ({error.detail}): check this machine's network."
            ) from None
        except http.ExchangeFailed as error:
            raise errors.CallFailed(
                f"ShipStation did not finish its reply ({error.detail}): it will be asked again."
            ) from None
        self._obey_limit(reply.status, responses[-1].headers)
        return _body(reply)

    def _obey_limit(self, status: int, headers: Mapping[str, str]) -> None:
        if status == 429 or headers.get("X-Rate-Limit-Remaining") == "0":
            reset = Node(headers.get("X-Rate-Limit-Reset")).integer()
            seconds = WINDOW_SECONDS if reset is None else min(max(reset, 0) + 1, WINDOW_SECONDS)
            self.limit.pause(seconds)
            if status == 429:
                raise errors.Throttled(seconds)


def _list(node: Node) -> Node:
    """Insist on a list, so that a reply of another shape is never taken to mean "no label"."""
    if not isinstance(node.value, list):
        raise records.unreadable()
    return node


def _body(reply: http.Reply) -> Node:
    status = f"HTTP {reply.status}"
    if reply.status == 200:
        return reply.body
    if reply.status in (401, 403):
        raise errors.Unusable(
            f"ShipStation refused the API key and secret ({status}): copy both again from its API "
            "settings, where you can also see whether they have expired."
        )
    if 300 <= reply.status < 400:
        raise errors.Unusable(
            f"ShipStation's address answers with a redirect ({status}), which is never followed: "
            "check SELLERHUB_SHIPSTATION_URL and any proxy."
        )
    failure = errors.NotFound if reply.status == 404 else errors.CallFailed
    raise failure(f"ShipStation answered with an error ({status}): try again later.")
