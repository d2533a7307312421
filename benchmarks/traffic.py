"""Notifications as a busy seller gets them, the same on every run."""

import json
import random
import uuid
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import count, islice

from simulator.seller.orders import MARKETPLACE, Item, Order
from simulator.wire import Json, stamp

SELLER = "A1BENCHSELLER"
PRODUCTS = 2_000
CANCEL_SHARE = 0.02
ORDERS_IN_HAND = 1_000  # an order's last message comes this many orders after its first
OFFERS = 20  # the most that Amazon lists


def sku(product: int) -> str:
    return f"SKU-{product:05}"


def asin(product: int) -> str:
    return f"B0{product:08}"


class Traffic:
    def __init__(self, seed: int = 1, seller: str = SELLER) -> None:
        self._random, self._seller = random.Random(seed), seller

    def order(self) -> Order:
        pick = self._random
        products = pick.sample(range(PRODUCTS), pick.choice((1, 1, 2)))
        items = [Item(self._digits(14), sku(n), asin(n), "", pick.randint(1, 3)) for n in products]
        at = datetime.now(UTC) - timedelta(hours=2)
        order_id = f"{pick.randint(111, 114)}-{self._digits(7)}-{self._digits(7)}"
        return Order(order_id, self._seller, items, purchased_at=at, updated_at=at)

    def change(self, order: Order, status: str) -> str:
        order.status = status
        return self._order_change(order, "OrderStatusChange", "Order Status Change")

    def cancel_request(self, order: Order) -> str:
        for item in order.items:
            item.cancel_reason = "Ordered by mistake"
        return self._order_change(order, "BuyerRequestedChange", "Buyer Requested Cancel")

    def order_changes(self, total: int) -> list[str]:
        """About two for each order, which mostly fall into different batches."""
        return list(islice(self._order_changes(), total))

    def _order_changes(self) -> Iterator[str]:
        orders: dict[int, Order] = {}
        for number in count():
            orders[number] = order = self.order()
            yield self.change(order, "Unshipped")
            waiting = orders.get(number - ORDERS_IN_HAND // 2)
            if waiting and self._random.random() < CANCEL_SHARE:
                yield self.cancel_request(waiting)
            if done := orders.pop(number - ORDERS_IN_HAND, None):
                yield self.change(done, "Canceled" if done.items[0].cancel_reason else "Shipped")

    def offer_change(self) -> str:
        pick = self._random
        prices = sorted(pick.randint(1500, 4000) / 100 for _ in range(OFFERS))
        sellers = [self._seller, *(f"A{self._digits(13)}" for _ in range(OFFERS - 1))]
        pick.shuffle(sellers)
        best = {"Condition": "new", "FulfillmentChannel": "Merchant"} | {
            name: _dollars(prices[0]) for name in ("LandedPrice", "ListingPrice")
        }
        at = datetime.now(UTC)
        content = {
            "SellerId": self._seller,
            "OfferChangeTrigger": {
                "MarketplaceId": MARKETPLACE,
                "ASIN": asin(pick.randrange(PRODUCTS)),
                "ItemCondition": "new",
                "TimeOfOfferChange": stamp(at, precise=True),
                "OfferChangeType": "Internal",
            },
            "Summary": {
                "NumberOfOffers": [{"Condition": "new", "OfferCount": OFFERS}],
                "LowestPrices": [best],
                "BuyBoxPrices": [best],
                "SalesRankings": [{"ProductCategoryId": "sports", "Rank": pick.randint(1, 10**5)}],
            },
            "Offers": [
                self._offer(seller, price, wins=not place)
                for place, (seller, price) in enumerate(zip(sellers, prices, strict=True))
            ],
        }
        return self._body("ANY_OFFER_CHANGED", {"AnyOfferChangedNotification": content}, at)

    def _offer(self, seller: str, price: float, *, wins: bool) -> Json:
        pick = self._random
        by_amazon, hours = pick.random() < 0.4, pick.choice((0, 24, 48))
        return {
            "SellerId": seller,
            "SubCondition": "new",
            "SellerFeedbackRating": {
                "FeedbackCount": pick.randint(1, 90_000),
                "SellerPositiveFeedbackRating": pick.randint(70, 100),
            },
            "ShippingTime": {
                "MinimumHours": hours,
                "MaximumHours": hours + 24,
                "AvailabilityType": "NOW",
            },
            "ListingPrice": _dollars(price),
            "Shipping": _dollars(pick.choice((0, 0, 4.99))),
            "ShipsFrom": {"Country": "US", "State": pick.choice(("CA", "NJ", "TX", "WA"))},
            "IsFulfilledByAmazon": by_amazon,
            "IsBuyBoxWinner": wins,
            "PrimeInformation": {"IsOfferPrime": by_amazon, "IsOfferNationalPrime": by_amazon},
            "IsFeaturedMerchant": pick.random() < 0.8,
            "ShipsDomestically": True,
        }

    def _order_change(self, order: Order, change: str, reason: str) -> str:
        order.updated_at += timedelta(minutes=20)
        payload = {"OrderChangeNotification": order.change_json(change, reason)}
        return self._body("ORDER_CHANGE", payload, order.updated_at)

    def _body(self, kind: str, payload: Json, at: datetime) -> str:
        metadata = {
            "ApplicationId": "amzn1.sellerapps.app.0f8e3c52-6b1d-4c7a-9a44-2d5be0c1a7f3",
            "SubscriptionId": str(uuid.uuid5(uuid.NAMESPACE_URL, kind + self._seller)),
            "PublishTime": stamp(at, precise=True),
            "NotificationId": str(uuid.UUID(int=self._random.getrandbits(128), version=4)),
        }
        return json.dumps(
            {
                "NotificationVersion": "1.0",
                "NotificationType": kind,
                "PayloadVersion": "1.0",
                "EventTime": stamp(at, precise=True),
                "Payload": payload,
                "NotificationMetadata": metadata,
            }
        )

    def _digits(self, length: int) -> str:
        return f"{self._random.randrange(10**length):0{length}}"


def _dollars(amount: float) -> Json:
    return {"Amount": amount, "CurrencyCode": "USD"}
