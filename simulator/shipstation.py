"""ShipStation's V1 API, under /shipstation. Tests call its methods to play its users.

Like the real one, it imports orders only now and then, searches by prefix, lets a held order get a
label, ends a hold on its date, and shares a key's rate limit with other software. The world's
faults for any call apply too: an operation is named like `shipstation/holduntil`.
"""

import base64
import math
from collections import deque
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from simulator.faults import Faults
from simulator.wire import Json, Reply, Request, now

PREFIX = "/shipstation"
KEY, SECRET = "simulated-shipstation-key", "simulated-shipstation-secret"
AMAZON_STORE, SECOND_AMAZON_STORE, WEB_STORE = 4101, 4102, 4200
TAG = 71
CALLS_A_MINUTE = 40
_PACIFIC = ZoneInfo("America/Los_Angeles")
_STORES = [
    (AMAZON_STORE, "Amazon US", "Amazon"),
    (SECOND_AMAZON_STORE, "Amazon Canada", "Amazon Canada"),
    (WEB_STORE, "Web shop", "Shopify"),
]


def _stamp(moment: datetime) -> str:
    return f"{moment.astimezone(_PACIFIC):%Y-%m-%dT%H:%M:%S}.0000000"


def _error(status: int, message: str) -> Reply:
    return Reply(status, {"message": message})


@dataclass
class Order:
    id: int
    number: str
    store: int = AMAZON_STORE
    status: str = "awaiting_shipment"
    held_until: date | None = None
    parent: int | None = None
    merged: list[int] = field(default_factory=list)
    tags: set[int] = field(default_factory=set)
    shipments: list[Json] = field(default_factory=list)

    def hold(self, until: date) -> None:
        self.status, self.held_until = "on_hold", until

    def restore(self) -> None:
        self.status, self.held_until = "awaiting_shipment", None

    def buy_label(self, tracking: str, *, is_return: bool = False) -> None:
        label = {"trackingNumber": tracking, "voided": False, "isReturnLabel": is_return}
        self.shipments.append({"shipmentId": self.id + len(self.shipments), **label})
        self.status = self.status if is_return else "shipped"

    def void_labels(self) -> None:
        for shipment in self.shipments:
            shipment["voided"] = True
        self.restore()

    def to_json(self) -> Json:
        return {
            "orderId": self.id,
            "orderNumber": self.number,
            "orderStatus": self.status,
            "holdUntilDate": self.held_until and f"{self.held_until}T00:00:00.0000000",
            "tagIds": sorted(self.tags) or None,
            "advancedOptions": {
                "storeId": self.store,
                "mergedOrSplit": bool(self.merged or self.parent),
                "mergedIds": self.merged,
                "parentId": self.parent,
            },
        }


class ShipStation:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._ids = iter(range(3_000_000_001, 4_000_000_000, 10))
        self._recent: deque[datetime] = deque()
        self.secret = SECRET
        self.orders: dict[int, Order] = {}
        self.tags = {TAG: "Cancel requested", 72: "Gift"}
        self.imports_stopped_at: datetime | None = None
        self.calls: list[tuple[str, int]] = []  # each one's operation and status

    def take_in(self, number: str, *, store: int = AMAZON_STORE) -> Order:
        """Import an order from a store."""
        order = Order(next(self._ids), number, store)
        self.orders[order.id] = order
        return order

    def split(self, order: Order, *, suffix: str = "") -> Order:
        part = self.take_in(order.number + suffix, store=order.store)
        part.parent = order.id
        return part

    def merge(self, order: Order, *, into: Order) -> None:
        into.merged.append(self.orders.pop(order.id).id)

    def use_calls(self, number: int) -> None:
        """Play other software that has the same key."""
        self._recent.extend([now()] * number)

    def operation(self, request: Request) -> str:
        last = request.path.rpartition("/")[2]
        return f"shipstation/{'order' if last.isdecimal() else last}"

    def handle(self, request: Request) -> Reply:
        reply = self._admit(request)
        self.calls.append((self.operation(request).partition("/")[2], reply.status))
        return reply

    def _admit(self, request: Request) -> Reply:
        expected = base64.b64encode(f"{KEY}:{self.secret}".encode()).decode()
        if request.headers.get("authorization") != f"Basic {expected}":
            return _error(401, "Unauthorized")
        if self._faults.strikes("shipstation_redirects", self.operation(request)):
            return Reply(307, {}, {"Location": f"{PREFIX}/moved"})
        minute = timedelta(minutes=1)
        self._recent = deque(at for at in self._recent if now() - minute < at <= now())
        if len(self._recent) >= CALLS_A_MINUTE:
            reply = _error(429, "Too Many Request")
        else:
            self._recent.append(now())
            reply = self._answer(request)
        reply.headers |= {
            "X-Rate-Limit-Limit": str(CALLS_A_MINUTE),
            "X-Rate-Limit-Remaining": str(max(0, CALLS_A_MINUTE - len(self._recent))),
            "X-Rate-Limit-Reset": str((self._recent[0] + minute - now()).seconds + 1),
        }
        return reply

    def _answer(self, request: Request) -> Reply:
        today = now().astimezone(_PACIFIC).date()
        for held in self.orders.values():
            if held.status == "on_hold" and held.held_until and held.held_until <= today:
                held.restore()
        query = request.query
        match request.method, request.path.removeprefix(PREFIX).split("/")[1:]:
            case "GET", ["stores"]:
                refreshed = {"refreshDate": _stamp(self.imports_stopped_at or now())}
                names = ("storeId", "storeName", "marketplaceName")
                return Reply(200, [dict(zip(names, x, strict=True)) | refreshed for x in _STORES])
            case "GET", ["accounts", "listtags"]:
                return Reply(200, [{"tagId": id_, "name": name} for id_, name in self.tags.items()])
            case "GET", ["orders"]:
                return _page("orders", [one.to_json() for one in self._search(query)], query)
            case "GET", ["orders", text] if text.isdecimal() and int(text) in self.orders:
                return Reply(200, self.orders[int(text)].to_json())
            case "GET", ["shipments"]:
                asked = [x for x in self.orders.values() if str(x.id) == query.get("orderId")]
                return _page("shipments", [one for x in asked for one in x.shipments], query)
            case "POST", ["orders", action]:
                return self._update(action, request.json())
        return _error(404, "Not found")

    def _search(self, query: dict[str, str]) -> list[Order]:
        return [
            order
            for order in self.orders.values()
            if order.number.startswith(query.get("orderNumber", ""))
            and query.get("orderStatus") in (None, order.status)
            and query.get("storeId") in (None, str(order.store))
        ]

    def _update(self, action: str, body: Json) -> Reply:
        order, operation = self.orders.get(body.get("orderId", 0)), f"shipstation/{action}"
        if not order or self._faults.strikes("shipstation_update_not_found", operation):
            return _error(404, "Not found")
        if self._faults.strikes("shipstation_ignores_update", operation):
            return Reply(200, {"success": True, "message": "Done."})
        match action:
            case "holduntil":
                order.hold(date.fromisoformat(body["holdUntilDate"]))
            case "restorefromhold":
                order.restore()
            case "addtag" if body.get("tagId") in self.tags:
                order.tags.add(body["tagId"])
            case "removetag":
                order.tags.discard(body["tagId"])
            case _:
                return _error(400, "The request is invalid.")
        return Reply(200, {"success": True, "message": "Done."})


def _page(name: str, rows: list[Json], query: dict[str, str]) -> Reply:
    page, size = int(query.get("page", 1)), min(int(query.get("pageSize", 100)), 500)
    counts = {"total": len(rows), "page": page, "pages": math.ceil(len(rows) / size)}
    return Reply(200, {name: rows[(page - 1) * size : page * size], **counts})
