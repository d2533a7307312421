"""The Vendor Orders and Vendor Transaction Status APIs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from sellerhub.http import Reply
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, paging
from sellerhub.spapi.client import Client, Operation, timestamp
from sellerhub.spapi.vendor_shapes import Order, OrderStatus, read_order, read_status

LONGEST_RANGE = timedelta(days=7)
HISTORY = timedelta(days=180)

_ORDERS = "/vendor/orders/v1"
LIST_ORDERS = Operation("getPurchaseOrders", "GET", f"{_ORDERS}/purchaseOrders", 10, 10)
GET_ORDER = Operation("getPurchaseOrder", "GET", f"{_ORDERS}/purchaseOrders/{{}}", 10, 10)
LIST_STATUS = Operation("getPurchaseOrdersStatus", "GET", f"{_ORDERS}/purchaseOrdersStatus", 10, 10)
ACKNOWLEDGE = Operation("submitAcknowledgement", "POST", f"{_ORDERS}/acknowledgements", 10, 10)
GET_TRANSACTION = Operation(
    "getTransaction", "GET", "/vendor/transactions/v1/transactions/{}", 10, 20
)


@dataclass(frozen=True)
class Transaction:
    failed: bool
    errors: tuple[str, ...] = ()
    succeeded: bool = False  # Amazon says so only of shipment notices, and not in every region


@dataclass
class Bookmark:
    """Where a listing starts. After each page it holds the next page's token, or "" at the end."""

    token: str = ""


def list_orders(
    client: Client,
    by: Literal["created", "changed"],
    start: datetime,
    end: datetime,
    bookmark: Bookmark | None = None,
) -> Iterator[list[Node]]:
    """Yield pages of unparsed orders, so that the caller can keep one that `read_order` rejects."""
    query = {**_between(by, start, end), "includeDetails": "true"}
    return _pages(client, LIST_ORDERS, "orders", query, bookmark)


def get_order(client: Client, number: str) -> Order:
    reply = client.call(GET_ORDER, number)
    if reply.body["payload"]["purchaseOrderNumber"].key() != number:
        raise errors.BadReply(f"it is not about PO {number}", request_id=reply.request_id)
    return read_order(reply.body["payload"])


def list_status(
    client: Client,
    by: Literal["created", "updated"],
    start: datetime,
    end: datetime,
    bookmark: Bookmark | None = None,
    *,
    ship_to: str = "",
) -> Iterator[list[Node]]:
    """Yield pages of unparsed statuses, for `read_status`."""
    query = _between(by, start, end) | ({"shipToPartyId": ship_to} if ship_to else {})
    return _pages(client, LIST_STATUS, "ordersStatus", query, bookmark)


def get_status(client: Client, number: str) -> OrderStatus | None:
    # Amazon has been seen to ignore the filter, so what comes back is searched.
    for page in _pages(client, LIST_STATUS, "ordersStatus", {"purchaseOrderNumber": number}):
        for node in page:
            if node["purchaseOrderNumber"].key() == number:
                return read_status(node)
    return None


def acknowledge(client: Client, acknowledgements: Sequence[object]) -> tuple[str, Reply]:
    """Submit acknowledgements. The transaction id returned means only that they are queued."""
    reply = client.call(ACKNOWLEDGE, body={"acknowledgements": list(acknowledgements)})
    return reply.body["payload"]["transactionId"].key(), reply


def get_transaction(client: Client, transaction_id: str) -> Transaction:
    status = client.call(GET_TRANSACTION, transaction_id).body["payload"]["transactionStatus"]
    return Transaction(
        failed=status["status"].text().lower() == "failure",
        errors=tuple(errors.describe(error) for error in status["errors"]),
        succeeded=status["status"].text().lower() == "success",
    )


def _between(by: str, start: datetime, end: datetime) -> dict[str, str]:
    return {f"{by}After": timestamp(start), f"{by}Before": timestamp(end)}


def _pages(
    client: Client,
    operation: Operation,
    members: str,
    query: Mapping[str, str],
    bookmark: Bookmark | None = None,
) -> Iterator[list[Node]]:
    progress = bookmark or Bookmark()

    # sortOrder is never sent: Amazon ignores it for some accounts and refuses it for others.
    def fetch(_token: str) -> paging.Page:
        position = {"nextToken": progress.token} if progress.token else {}
        reply = client.call(operation, query={**query, "limit": str(paging.PAGE_SIZE), **position})
        payload = reply.body["payload"]
        if not payload.is_object:
            raise errors.BadReply("it has no payload", request_id=reply.request_id)
        progress.token = payload["pagination"]["nextToken"].text()
        return list(payload[members]), progress.token

    return paging.pages(fetch)
