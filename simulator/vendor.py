"""The Vendor Orders and Vendor Transaction Status APIs."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from simulator import acknowledgements
from simulator.faults import Faults
from simulator.purchase_orders import PurchaseOrder
from simulator.wire import Json, Reply, Request, Route, invalid, not_found, now, parse_time

LONGEST_RANGE = timedelta(days=7)
HISTORY = timedelta(days=183)
_BASE = "/vendor/orders/v1"
_REQUIRED = {"purchaseOrderNumber", "sellingParty", "acknowledgementDate", "items"}


@dataclass
class Transaction:
    partner: str
    acknowledgements: list[Json]
    due: datetime
    errors: list[Json] = field(default_factory=list)


class Vendor:
    def __init__(self, faults: Faults) -> None:
        self.orders: dict[str, PurchaseOrder] = {}
        self.ledger: list[Json] = []  # every acknowledgement received, applied or not
        self.processing_time = timedelta(seconds=2)
        self.largest_page = 100
        self._faults = faults
        self._transactions: dict[str, Transaction] = {}
        self._queued: list[Transaction] = []

    def add(self, order: PurchaseOrder) -> PurchaseOrder:
        self.orders[order.number] = order
        return order

    def routes(self) -> list[Route]:
        rows = [
            ("getPurchaseOrders", "GET", f"{_BASE}/purchaseOrders", self._list_orders, 10),
            ("getPurchaseOrder", "GET", f"{_BASE}/purchaseOrders/{{}}", self._get_order, 10),
            ("getPurchaseOrdersStatus", "GET", f"{_BASE}/purchaseOrdersStatus", self._status, 10),
            ("submitAcknowledgement", "POST", f"{_BASE}/acknowledgements", self._acknowledge, 10),
            (
                "getTransaction",
                "GET",
                "/vendor/transactions/v1/transactions/{}",
                self._get_transaction,
                20,
            ),
        ]
        return [Route(*row[:4], rate=10, burst=row[4], kind="vendor") for row in rows]

    def catch_up(self, *, everything: bool = False) -> None:
        """Process the transactions that are due."""
        while self._queued and (everything or self._queued[0].due <= now()):
            self._process(self._queued.pop(0))

    def _process(self, transaction: Transaction) -> None:
        if self._faults.strikes("no_effect"):
            return
        if self._faults.strikes("transaction_fails"):
            transaction.errors.append({"code": "NotAvailable", "message": "Not available"})
            return
        for acknowledgement in transaction.acknowledgements:
            number = acknowledgement["purchaseOrderNumber"]
            order = self.orders.get(number)
            try:
                if not order or order.partner != transaction.partner:
                    raise acknowledgements.Refusal("there is no such order")
                acknowledgements.process(order, acknowledgement)
            except (acknowledgements.Refusal, KeyError, ArithmeticError) as refusal:
                message = f"Order {number}: {refusal}."
                transaction.errors.append({"code": "InvalidInput", "message": message})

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
        transaction_id = f"{now():%Y%m%d%H%M%S}-{uuid.uuid4()}"
        transaction = Transaction(request.partner, received, now() + self.processing_time)
        self._transactions[transaction_id] = transaction
        self._queued.append(transaction)
        self.ledger += received
        return Reply(202, {"payload": {"transactionId": transaction_id}})

    def _get_transaction(self, request: Request) -> Reply:
        transaction = self._transactions.get(request.parts[0])
        if not transaction or transaction.partner != request.partner:
            raise not_found("The transaction does not exist.")
        # Amazon never reports Success for an acknowledgement's transaction.
        status: Json = {"transactionId": request.parts[0], "status": "Processing"}
        if transaction.errors:
            status |= {"status": "Failure", "errors": transaction.errors}
        return Reply(200, {"payload": {"transactionStatus": status}})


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
