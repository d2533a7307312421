"""An order, as ORDER_CHANGE and the Orders API each write it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from simulator.wire import Json, now, stamp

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
    cancellation: Json | None = None  # returned as it is while there is no cancel request


@dataclass(frozen=True)
class Package:
    carrier: str
    tracking: str
    shipped_at: datetime
    quantities: dict[str, int]

    def as_json(self, reference: str) -> Json:
        return {
            "packageReferenceId": reference,
            "carrier": self.carrier,
            "trackingNumber": self.tracking,
            "shipTime": stamp(self.shipped_at),
            "packageItems": [
                {"orderItemId": item_id, "quantity": quantity}
                for item_id, quantity in self.quantities.items()
            ],
        }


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
    packages: dict[str, Package] = field(default_factory=dict)

    @property
    def api_status(self) -> str:
        return _API_STATUS.get(self.status, self.status.upper())

    @property
    def fulfilled_by(self) -> str:
        return "AMAZON" if self.by_amazon else "MERCHANT"

    def shipped(self, item: Item) -> int:
        packed = sum(package.quantities.get(item.id, 0) for package in self.packages.values())
        return item.quantity if self.status == "Shipped" else packed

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
                "fulfillmentStatus": self.api_status,
                "fulfilledBy": self.fulfilled_by,
                "shipByWindow": {
                    "earliestDateTime": stamp(self.purchased_at),
                    "latestDateTime": stamp(self.purchased_at + self.handling, precise=True),
                },
            }
        if "PACKAGES" in included and self.packages:
            order["packages"] = [one.as_json(name) for name, one in self.packages.items()]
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
        elif "CANCELLATION" in included and item.cancellation is not None:
            data["cancellation"] = item.cancellation
        return data
