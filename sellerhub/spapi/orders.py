"""The Orders API. Reads use version 2026-01-01; confirmShipment exists only in v0.

Buyers' names and addresses are never requested.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from sellerhub.http import Reply
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, paging
from sellerhub.spapi.client import Client, Operation, timestamp

GET_ORDER = Operation("getOrder", "GET", "/orders/2026-01-01/orders/{}", 0.5, 30)
SEARCH_ORDERS = Operation("searchOrders", "GET", "/orders/2026-01-01/orders", 0.0056, 20)
CONFIRM_SHIPMENT = Operation(
    "confirmShipment", "POST", "/orders/v0/orders/{}/shipmentConfirmation", 2, 10
)
INCLUDED_DATA = "CANCELLATION,FULFILLMENT"
OPEN_STATUSES = "PENDING_AVAILABILITY,PENDING,UNSHIPPED,PARTIALLY_SHIPPED"
# A search does not return changes that are more recent than this.
SEARCH_LAG = timedelta(minutes=2)
TOKEN_LIFE = timedelta(hours=24)


@dataclass(frozen=True)
class SearchPage:
    orders: list[Node]
    next_token: str
    updated_before: datetime | None


def get_order(client: Client, order_id: str, *, with_packages: bool = False) -> Node:
    included = f"{INCLUDED_DATA},PACKAGES" if with_packages else INCLUDED_DATA
    reply = client.call(GET_ORDER, order_id, query={"includedData": included})
    order = reply.body["order"]
    if order["orderId"].key() != order_id:
        raise errors.BadReply(f"it is not about order {order_id}", request_id=reply.request_id)
    return order


def search(
    client: Client,
    updated_after: datetime,
    *,
    only_open: bool,
    token: str,
    with_status: bool = True,
) -> SearchPage:
    """Return one page of the orders that the seller fulfils."""
    query = {
        "lastUpdatedAfter": timestamp(updated_after),
        "fulfilledBy": "MERCHANT",
        "includedData": INCLUDED_DATA if with_status else "CANCELLATION",
        "maxResultsPerPage": str(paging.PAGE_SIZE),
    }
    query |= {"fulfillmentStatuses": OPEN_STATUSES} if only_open else {}
    query |= {"paginationToken": token} if token else {}
    reply = client.call(SEARCH_ORDERS, query=query)
    return SearchPage(
        listed_in(reply),
        reply.body["pagination"]["nextToken"].text(),
        reply.body["lastUpdatedBefore"].time(),
    )


def listed_in(reply: Reply) -> list[Node]:
    if not isinstance(reply.body["orders"].value, list):
        raise errors.BadReply("it has no list of orders", request_id=reply.request_id)
    return list(reply.body["orders"])


def confirm_shipment(
    client: Client, order_id: str, marketplace_id: str, package: Mapping[str, object]
) -> Reply:
    body = {"marketplaceId": marketplace_id, "packageDetail": package}
    return client.call(CONFIRM_SHIPMENT, order_id, body=body)
