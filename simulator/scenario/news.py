"""The demo seller's other notifications: prices, listings and reports."""

from datetime import datetime, timedelta

from simulator.scenario.story import SELLER, Story
from simulator.wire import Json, now

US = "ATVPDKIKX0DER"


def _dollars(amount: float) -> Json:
    return {"Amount": round(amount, 2), "CurrencyCode": "USD"}


class NewsStory(Story):
    def make_past(self) -> None:
        queue = next(iter(self._world.sqs.queues.values()))
        by_sqs = ["ANY_OFFER_CHANGED", "PRICING_HEALTH", "REPORT_PROCESSING_FINISHED"]
        for kind in by_sqs:
            self._world.notifications.subscribe(SELLER, kind, queue)
        queue.attributes["MessageRetentionPeriod"] = "1209600"
        self._world.setup["types"] = ["ORDER_CHANGE", *by_sqs, "LISTINGS_ITEM_STATUS_CHANGE"]
        for hours in range(160, 0, -13):
            self._offers(now() - timedelta(hours=hours))
        for days in (6, 4, 2):
            report = {
                "sellerId": SELLER,
                "reportId": self._digits(11),
                "reportType": "GET_MERCHANT_LISTINGS_ALL_DATA",
                "processingStatus": "DONE",
            }
            payload = {"reportProcessingFinishedNotification": report}
            self._publish("REPORT_PROCESSING_FINISHED", payload, now() - timedelta(days=days))
        self._pricing_health(now() - timedelta(minutes=48))

    def step(self, tick: int) -> None:
        if tick % 9 == 2:
            self._offers(now())
        if tick % 30 in (5, 20):
            status = ["DISCOVERABLE"] if tick % 30 == 5 else ["BUYABLE", "DISCOVERABLE"]
            listing = {
                "SellerId": SELLER,
                "MarketplaceId": US,
                "Sku": "MAT-AIR-R",
                "Status": status,
            }
            self._publish("LISTINGS_ITEM_STATUS_CHANGE", listing, now())

    def _publish(self, kind: str, payload: Json, at: datetime) -> None:
        self._world.notifications.publish(SELLER, kind, payload, at)

    def _trigger(self) -> Json:
        order = self._random.choice(list(self._world.seller.orders.values()))
        return {"MarketplaceId": US, "ASIN": order.items[0].asin, "ItemCondition": "new"}

    def _offers(self, at: datetime) -> None:
        sellers = [SELLER, "A4SIMRIVAL01", "A5SIMRIVAL02"]
        prices = sorted(
            (self._random.randint(18, 24) + 0.49 + n / 4, one) for n, one in enumerate(sellers)
        )
        offers = [
            {
                "SellerId": seller,
                "SubCondition": "new",
                "ListingPrice": _dollars(price),
                "Shipping": _dollars(0),
                "IsFulfilledByAmazon": False,
                "IsBuyBoxWinner": price == prices[0][0],
            }
            for price, seller in prices
        ]
        best = [
            {
                "Condition": "new",
                "FulfillmentChannel": "Merchant",
                "LandedPrice": _dollars(prices[0][0]),
            }
        ]
        content = {
            "SellerId": SELLER,
            "OfferChangeTrigger": self._trigger(),
            "Summary": {"LowestPrices": best, "BuyBoxPrices": best},
            "Offers": offers,
        }
        self._publish("ANY_OFFER_CHANGED", {"AnyOfferChangedNotification": content}, at)

    def _pricing_health(self, at: datetime) -> None:
        payload = {
            "issueType": "BuyBoxDisqualification",
            "sellerId": SELLER,
            "offerChangeTrigger": self._trigger(),
            "merchantOffer": {"landedPrice": _dollars(27.99)},
            "summary": {"referencePrice": {"competitivePriceThreshold": _dollars(24.5)}},
        }
        self._publish("PRICING_HEALTH", payload, at)
