"""A seller's orders: the Orders API, and the ORDER_CHANGE that each change publishes."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from simulator.faults import Faults
from simulator.notifications import Notifications
from simulator.wire import Json, Reply, Request, Route, not_found, now, stamp

MARKETPLACE = "ATVPDKIKX0DER"
_API_STATUS = {"Canceled": "CANCELLED", "PartiallyShipped": "PARTIALLY_SHIPPED"}


@dataclass
class Item:
    id: str
    sku: str
    asin: str
    title: str
    quantity: int = 1
    cancel_reason: str | None = None  # set while the buyer asks to cancel it


@dataclass
class Order:
    id: str
    partner: str
    items: list[Item]
    status: str = "Unshipped"
    by_amazon: bool = False
    purchased_at: datetime = field(default_factory=now)
    handling: timedelta = timedelta(days=1)
    updated_at: datetime = field(default_factory=now)

    def shipped(self, item: Item) -> int:
        return item.quantity if self.status == "Shipped" else 0

    def change_json(self, change_type: str, reason: str) -> Json:
        items = [
            {
                "OrderItemId": item.id,
                "SellerSKU": item.sku,
                "SupplySourceId": None,
                "Quantity": item.quantity,
                "QuantityShipped": self.shipped(item),
                "IsBuyerRequestedCancel": item.cancel_reason is not None,
            }
            for item in self.items
        ]
        trigger = {
            "TimeOfOrderChange": stamp(self.updated_at, precise=True),
            "ChangeReason": reason,
        }
        return {
            "NotificationLevel": "OrderLevel",
            "SellerId": self.partner,
            "AmazonOrderId": self.id,
            "OrderChangeType": change_type,
            "OrderChangeTrigger": trigger,
            "Summary": {
                "MarketplaceId": MARKETPLACE,
                "OrderStatus": self.status,
                "PurchaseDate": stamp(self.purchased_at, precise=True),
                "DestinationPostalCode": None,
                "FulfillmentType": "AFN" if self.by_amazon else "MFN",
                "OrderType": "StandardOrder",
                "LatestShipDate": stamp(self.purchased_at + self.handling, precise=True),
                "OrderItems": items,
            },
        }

    def as_json(self, included: set[str]) -> Json:
        order: Json = {
            "orderId": self.id,
            "createdTime": stamp(self.purchased_at, precise=True),
            "lastUpdatedTime": stamp(self.updated_at, precise=True),
            "salesChannel": {"channelName": "AMAZON", "marketplaceId": MARKETPLACE},
            "orderItems": [self._item_json(item, included) for item in self.items],
        }
        if "FULFILLMENT" in included:
            order["fulfillment"] = {
                "fulfillmentStatus": _API_STATUS.get(self.status, self.status.upper()),
                "fulfilledBy": "AMAZON" if self.by_amazon else "MERCHANT",
                "shipByWindow": {
                    "earliestDateTime": stamp(self.purchased_at),
                    "latestDateTime": stamp(self.purchased_at + self.handling, precise=True),
                },
            }
        return order

    def _item_json(self, item: Item, included: set[str]) -> Json:
        data: Json = {
            "orderItemId": item.id,
            "quantityOrdered": item.quantity,
            "product": {"asin": item.asin, "title": item.title, "sellerSku": item.sku},
        }
        if "FULFILLMENT" in included:
            shipped = self.shipped(item)
            left = item.quantity - shipped
            data["fulfillment"] = {"quantityFulfilled": shipped, "quantityUnfulfilled": left}
        if "CANCELLATION" in included and item.cancel_reason is not None:
            request = {"requester": "BUYER", "cancelReason": item.cancel_reason}
            data["cancellation"] = {"cancellationRequest": request}
        return data


class Seller:
    def __init__(self, base_url: str, notifications: Notifications, faults: Faults) -> None:
        self.orders: dict[str, Order] = {}
        self.ledger: list[Json] = []  # every write that was taken
        self._base_url = base_url
        self._notifications = notifications
        self._faults = faults

    def catch_up(self) -> None:
        """Do the work whose time has come."""

    def handle_document(self, request: Request) -> Reply | None:
        """A document's upload or download, which carries no token. None for anything else."""
        return None

    def routes(self) -> list[Route]:
        path = "/orders/2026-01-01/orders/{}"
        return [Route("getOrder", "GET", path, self._get_order, 0.5, 30, "seller")]

    def place(self, order: Order) -> Order:
        self.orders[order.id] = order
        self.set_status(order, order.status, at=order.purchased_at)
        return order

    def set_status(self, order: Order, status: str, *, at: datetime | None = None) -> None:
        order.status = status
        self._publish(order, "OrderStatusChange", "Order Status Change", at)

    def ask_to_cancel(
        self, order: Order, reason: str | None = "Ordered by mistake", *, at: datetime | None = None
    ) -> None:
        """With no reason, the buyer withdraws the request."""
        for item in order.items:
            item.cancel_reason = reason
        self._publish(order, "BuyerRequestedChange", "Buyer Requested Cancel", at)

    def _publish(self, order: Order, change_type: str, reason: str, at: datetime | None) -> None:
        # Times carry milliseconds, and two changes to one order never share one.
        order.updated_at = at or max(now(), order.updated_at + timedelta(milliseconds=1))
        payload = {"OrderChangeNotification": order.change_json(change_type, reason)}
        self._notifications.publish(order.partner, "ORDER_CHANGE", payload, order.updated_at)

    def _get_order(self, request: Request) -> Reply:
        order = self.orders.get(request.parts[0])
        if not order or order.partner != request.partner:
            raise not_found("The order does not exist.")
        included = set(request.query.get("includedData", "").split(","))
        return Reply(200, {"order": order.as_json(included)})
