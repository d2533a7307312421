"""The Vendor Orders API."""

import uuid
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial

from simulator import acknowledgements
from simulator.faults import Faults
from simulator.purchase_orders import PurchaseOrder
from simulator.transactions import Refusal, Transaction, Transactions
from simulator.wire import Json, Reply, Request, Route, invalid, not_found, now, parse_time

LONGEST_RANGE = timedelta(days=7)
HISTORY = timedelta(days=183)
_BASE = "/vendor/orders/v1"
_REQUIRED = {"purchaseOrderNumber", "sellingParty", "acknowledgementDate", "items"}


class Vendor:
    def __init__(self, faults: Faults) -> None:
        self.orders: dict[str, PurchaseOrder] = {}
        self.ledger: list[Json] = []  # every acknowledgement received, applied or not
        self.processing_time = timedelta(seconds=2)
        self.largest_page = 100
        self._faults = faults
        self._transactions = Transactions(faults)

    def add(self, order: PurchaseOrder) -> PurchaseOrder:
        self.orders[order.number] = order
        return order

    def routes(self) -> list[Route]:
        rows = [
            ("getPurchaseOrders", "GET", f"{_BASE}/purchaseOrders", self._list_orders),
            ("getPurchaseOrder", "GET", f"{_BASE}/purchaseOrders/{{}}", self._get_order),
            ("getPurchaseOrdersStatus", "GET", f"{_BASE}/purchaseOrdersStatus", self._status),
            ("submitAcknowledgement", "POST", f"{_BASE}/acknowledgements", self._acknowledge),
        ]
        routes = [Route(*row, rate=10, burst=10, kind="vendor") for row in rows]
        return routes + self._transactions.routes()

    def catch_up(self, *, everything: bool = False) -> None:
        """Process the transactions that are due."""
        self._transactions.catch_up(everything=everything)

    def queue(
        self, request: Request, process: Callable[[], Iterable[str]], *, reports_success: bool
    ) -> Reply:
        """Take a write, to be processed after `processing_time`."""
        due = now() + self.processing_time
        return self._transactions.queue(Transaction(request.partner, process, due, reports_success))

    def _process(self, partner: str, received: list[Json]) -> Iterator[str]:
        for acknowledgement in received:
            number = acknowledgement["purchaseOrderNumber"]
            order = self.orders.get(number)
            try:
                if not order or order.partner != partner:
                    raise Refusal("there is no such order")
                acknowledgements.process(order, acknowledgement)
            except (Refusal, KeyError, ArithmeticError) as refusal:
                yield f"Order {number}: {refusal}."

    def _visible(self, request: Request) -> list[PurchaseOrder]:
        if self._faults.strikes("hide_orders"):
            return []
        return [order for order in self.orders.values() if order.partner == request.partner]

    def _get_order(self, request: Request) -> Reply:
        for order in self._visible(request):
            if order.number == request.parts[0]:
                return Reply(200, {"payload": order.as_json()})
        raise not_found("The purchase order does not exist.")

    def _list_orders(self, request: Request) -> Reply:
        orders = self._filtered(request, "changed", lambda order: order.changed_at)
        return self._page(request, "orders", orders, PurchaseOrder.as_json)

    def _status(self, request: Request) -> Reply:
        orders = self._filtered(
            request, "updated", lambda order: order.updated_at or order.ordered_at
        )
        ship_to = request.query.get("shipToPartyId")
        if ship_to and not self._faults.strikes("ignore_filters"):
            orders = [order for order in orders if order.ship_to == ship_to]
        return self._page(request, "ordersStatus", orders, PurchaseOrder.status_json)

    def _filtered(
        self, request: Request, name: str, time_of: Callable[[PurchaseOrder], datetime | None]
    ) -> list[PurchaseOrder]:
        orders = self._visible(request)
        if self._faults.strikes("ignore_filters"):
            return orders
        if request.query.get("sortOrder") == "ASC":
            raise invalid("sortOrder is not valid.")
        orders = _within(request, "created", orders, lambda order: order.ordered_at)
        orders = _within(request, name, orders, time_of)
        number = request.query.get("purchaseOrderNumber")
        return [order for order in orders if number in (None, order.number)]

    def _page(
        self,
        request: Request,
        key: str,
        orders: list[PurchaseOrder],
        show: Callable[[PurchaseOrder], Json],
    ) -> Reply:
        limit = request.query.get("limit", "100")
        position = request.query.get("nextToken", "0").partition(":")[0]
        if not limit.isdecimal() or not 1 <= int(limit) <= 100 or not position.isdecimal():
            raise invalid("limit or nextToken is not valid.")
        start = int(position)
        page = orders[start : start + min(int(limit), self.largest_page)]
        following = start + len(page) if start + len(page) < len(orders) else None
        if self._faults.strikes("empty_page"):
            page, following = [], start
        elif self._faults.strikes("repeat_page"):
            following = start
        payload: Json = {key: [show(order) for order in page]}
        if following is not None:
            payload["pagination"] = {"nextToken": f"{following}:{uuid.uuid4().hex}"}
        return Reply(200, {"payload": payload})

    def _acknowledge(self, request: Request) -> Reply:
        received = request.json().get("acknowledgements")
        if not received or any(not one.keys() >= _REQUIRED or not one["items"] for one in received):
            raise invalid("An acknowledgement lacks a required field.")
        self.ledger += received
        process = partial(self._process, request.partner, received)
        return self.queue(request, process, reports_success=False)


def _within(
    request: Request,
    name: str,
    orders: list[PurchaseOrder],
    time_of: Callable[[PurchaseOrder], datetime | None],
) -> list[PurchaseOrder]:
    if f"{name}After" not in request.query:
        return orders
    start = parse_time(request.query[f"{name}After"])
    end = parse_time(text) if (text := request.query.get(f"{name}Before")) else now()
    if not timedelta() <= end - start <= LONGEST_RANGE or start < now() - HISTORY:
        raise invalid("A range spans 7 days at most, within the last 6 months.")
    times = ((order, time_of(order)) for order in orders)
    return [order for order, at in times if at and start <= at.replace(microsecond=0) <= end]
