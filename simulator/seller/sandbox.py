"""Amazon's static sandbox, which answers only a few fixed searches and always the same way."""

from dataclasses import dataclass
from datetime import UTC, datetime

from simulator.seller.orders import Item, Order
from simulator.wire import Json, Reply, Request, invalid

_MOST = "BUYER,RECIPIENT,PROCEEDS,EXPENSE,PROMOTION,CANCELLATION,FULFILLMENT,PACKAGES"


@dataclass(frozen=True)
class _Search:
    query: dict[str, str]
    order_id: str
    status: str
    next_token: str = ""  # no search accepts this token


_SEARCHES = (
    _Search(
        {
            "createdAfter": "2024-12-25T00:00:00Z",
            "marketplaceIds": "A1VC38T7YXB528",
            "includedData": _MOST,
        },
        "250-0000000-0000001",
        "Shipped",
        next_token="leads-nowhere",
    ),
    _Search(
        {
            "createdAfter": "2024-12-23T00:00:00Z",
            "marketplaceIds": "A1F83G8C2ARO7P",
            "includedData": _MOST,
            "paginationToken": "9ZhB4RmVyc2lvbiAxLjAgb2YgdGhl",
        },
        "202-0000000-0000001",
        "Shipped",
    ),
    _Search(
        {
            "createdAfter": "2024-12-20T00:00:00Z",
            "marketplaceIds": "A2Q3Y263D00KWC",
            "includedData": "BUYER,RECIPIENT,PROCEEDS,FULFILLMENT,TAX,PAYMENT",
        },
        "171-0000000-0000001",
        "Unshipped",
    ),
)


def search(request: Request) -> Reply:
    known = next((one for one in _SEARCHES if one.query == request.query), None)
    if not known:
        raise invalid("Could not match input arguments")
    at = datetime(2024, 12, 25, 2, tzinfo=UTC)
    items = [Item("00000000000001", "SAMPLE", "B000000000", "Sample product")]
    order = Order(
        known.order_id, request.partner, items, known.status, purchased_at=at, updated_at=at
    )
    body: Json = {"orders": [order.as_json(set(known.query["includedData"].split(",")))]}
    if known.next_token:
        body["pagination"] = {"nextToken": known.next_token}
    return Reply(200, body)
