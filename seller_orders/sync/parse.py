"""Parsing Amazon's order notifications and Orders API replies into `Facts`."""

from dataclasses import replace
from datetime import datetime

from notifications.catalogue.orders import cancel_flags, is_cancel_request
from seller_orders.facts import TO_SHIP, Channel, Facts, ItemFacts, Status
from sellerhub.lenient_json import Node

_STATUSES = {
    "pending": Status.PENDING,
    "unshipped": Status.UNSHIPPED,
    "shipping": Status.UNSHIPPED,
    "partiallyshipped": Status.PARTIALLY_SHIPPED,
    "shipped": Status.SHIPPED,
    "canceled": Status.CANCELLED,
    "cancelled": Status.CANCELLED,
}
_CHANNELS = {
    "MFN": Channel.SELLER,
    "MERCHANT": Channel.SELLER,
    "AFN": Channel.AMAZON,
    "AMAZON": Channel.AMAZON,
}


def _status(node: Node) -> str:
    spelling = node.text().lower().replace("_", "").replace(" ", "")
    return _STATUSES.get(spelling, Status.OTHER).value if spelling else ""


def _channel(node: Node) -> str:
    return str(_CHANNELS.get(node.text().upper(), ""))


def _item(node: Node) -> ItemFacts:
    return ItemFacts(
        item_id=node["OrderItemId"].key() or node["SellerSKU"].key(),
        sku=node["SellerSKU"].text(),
        quantity=node["Quantity"].integer(),
        shipped=node["QuantityShipped"].integer(),
        cancel_requested=node["IsBuyerRequestedCancel"].flag(),
    )


def change_time(content: Node) -> datetime | None:
    return content["OrderChangeTrigger"]["TimeOfOrderChange"].time()


def from_notification(content: Node) -> Facts:
    """Parse a notification. ORDER_CHANGE nests its summary; the two retired types are flat."""
    summary = content["Summary"] or content
    items = [_item(item) for item in summary["OrderItems"] or summary]
    flags = cancel_flags(content)
    is_request = is_cancel_request(content, flags)
    if is_request and not any(flags):
        items = [replace(item, cancel_requested=True) for item in items]
    named = tuple(item for item in items if item.item_id)
    whole: bool | None = None
    if is_request and not any(item.cancel_requested for item in named):
        whole = True
    elif set(flags) == {False} and content["NotificationLevel"].text().lower() != "orderitemlevel":
        whole = False
    status = summary["OrderStatus"]
    return Facts(
        status=_status(status),
        amazon_status=status.key(),
        channel=_channel(summary["FulfillmentType"] or summary["FulfillmentChannel"]),
        marketplace_id=summary["MarketplaceId"].key(),
        purchased_at=summary["PurchaseDate"].time(),
        ship_by=summary["LatestShipDate"].time(),
        cancel_requested=whole,
        items=named,
    )


def _units(item: Node, status: str) -> int | None:
    """Return the item's quantity, without the units that were cancelled from an open order.

    Amazon may go on showing the original `quantityOrdered` for such an item.
    """
    was_cancelled = item["cancellation"]["cancellationExecution"].value
    if was_cancelled and status in TO_SHIP:
        parts = (item["fulfillment"][name] for name in ("quantityFulfilled", "quantityUnfulfilled"))
        return sum(part.integer() or 0 for part in parts)
    # A read without FULFILLMENT cannot say how many of its units are left.
    return None if was_cancelled and not status else item["quantityOrdered"].integer()


def _request(item: Node) -> Node:
    """Return the item's request, which Amazon's model nests and its migration guide does not."""
    cancellation = item["cancellation"]
    return cancellation if cancellation["requester"] else cancellation["cancellationRequest"]


def _is_from_buyer(request: Node) -> bool | None:
    """Whether the buyer made the request. None if it has a reason but no requester."""
    if requester := request["requester"].text():
        return requester.upper() == "BUYER"
    return None if request["cancelReason"].text() else False


def from_api(order: Node) -> Facts:
    """Parse an order that was read with CANCELLATION data, so a missing request means none."""
    fulfillment = order["fulfillment"]
    nodes = [item for item in order["orderItems"] if item["orderItemId"].key()]
    requests = [_request(item) for item in nodes]
    flags = [_is_from_buyer(request) for request in requests]
    reasons = (one["cancelReason"].text() for one in requests if _is_from_buyer(one))
    status = _status(fulfillment["fulfillmentStatus"])
    return Facts(
        status=status,
        amazon_status=fulfillment["fulfillmentStatus"].key(),
        channel=_channel(fulfillment["fulfilledBy"]),
        marketplace_id=order["salesChannel"]["marketplaceId"].key(),
        purchased_at=order["createdTime"].time(),
        ship_by=fulfillment["shipByWindow"]["latestDateTime"].time(),
        cancel_requested=False if set(flags) == {False} else None,
        cancel_reason=next(filter(None, reasons), ""),
        items=tuple(
            ItemFacts(
                item_id=item["orderItemId"].key(),
                sku=item["product"]["sellerSku"].text(),
                asin=item["product"]["asin"].key(),
                title=item["product"]["title"].text(),
                quantity=_units(item, status),
                shipped=item["fulfillment"]["quantityFulfilled"].integer(),
                cancel_requested=flag,
            )
            for item, flag in zip(nodes, flags, strict=True)
        ),
    )


def tracking_by_package(order: Node) -> dict[str, str]:
    """Return the order's tracking numbers, by packageReferenceId."""
    return {
        package["packageReferenceId"].key(): package["trackingNumber"].key()
        for package in order["packages"]
    }
