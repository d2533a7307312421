"""The demo seller's other notifications: prices, listings and reports."""

from datetime import datetime, timedelta

from simulator.scenario.story import SELLER, Story
from simulator.wire import Json, now

US = "ATVPDKIKX0DER"
TROUBLED, OVERPRICED = "MAT-AIR-R", "STOVE-MINI"


def _dollars(amount: float) -> Json:
    return {"Amount": round(amount, 2), "CurrencyCode": "USD"}


class NewsStory(Story):
    def make_past(self) -> None:
        queue = next(iter(self._world.sqs.queues.values()))
        by_sqs = ["ANY_OFFER_CHANGED", "PRICING_HEALTH", "REPORT_PROCESSING_FINISHED"]
        for kind in by_sqs:
            self._world.notifications.subscribe(SELLER, kind, queue)
        queue.attributes["MessageRetentionPeriod"] = "1209600"
        self._world.sqs.create(f"{queue.name}-high-volume", {"MessageRetentionPeriod": "1209600"})
        by_eventbridge = ["LISTINGS_ITEM_STATUS_CHANGE", "LISTINGS_ITEM_ISSUES_CHANGE"]
        self._world.setup["types"] = ["ORDER_CHANGE", *by_sqs, *by_eventbridge]
        for hours in range(160, 0, -13):
            self._offers(now() - timedelta(hours=hours), self._any_sku())
        for days in (6, 4, 2):
            report = {
                "sellerId": SELLER,
                "reportId": self._digits(11),
                "reportType": "GET_MERCHANT_LISTINGS_ALL_DATA",
                "processingStatus": "DONE",
            }
            payload = {"reportProcessingFinishedNotification": report}
            self._publish("REPORT_PROCESSING_FINISHED", payload, now() - timedelta(days=days))
        for minutes, own_price in ((3000, 17.99), (1500, 18.25), (50, 27.99)):
            self._offers(now() - timedelta(minutes=minutes), OVERPRICED, own_price)
        self._pricing_health(now() - timedelta(minutes=48))

    def step(self, tick: int) -> None:
        if tick % 9 == 2:
            self._offers(now(), self._any_sku())
        if tick % 30 in (5, 20):
            is_broken = tick % 30 == 5
            listing = {
                "SellerId": SELLER,
                "MarketplaceId": US,
                "Sku": TROUBLED,
                "Asin": self._asins()[TROUBLED],
            }
            status = {"Status": ["DISCOVERABLE"] if is_broken else ["BUYABLE", "DISCOVERABLE"]}
            issues = {"Severities": ["ERROR" if is_broken else "NONE"]}
            self._publish("LISTINGS_ITEM_STATUS_CHANGE", listing | status, now())
            self._publish("LISTINGS_ITEM_ISSUES_CHANGE", listing | issues, now())

    def _publish(self, kind: str, payload: Json, at: datetime) -> None:
        self._world.notifications.publish(SELLER, kind, payload, at)

    def _asins(self) -> dict[str, str]:
        orders = self._world.seller.orders.values()
        return {item.sku: item.asin for order in orders for item in order.items}

    def _any_sku(self) -> str:
        return self._random.choice(sorted(self._asins().keys() - {OVERPRICED}))

    def _trigger(self, sku: str) -> Json:
        return {"MarketplaceId": US, "ASIN": self._asins()[sku], "ItemCondition": "new"}

    def _offers(self, at: datetime, sku: str, own_price: float = 0) -> None:
        sellers = [SELLER, "A4SIMRIVAL01", "A5SIMRIVAL02"]
        asked = [self._random.randint(18, 24) + 0.49 + n / 4 for n in range(len(sellers))]
        prices = sorted(zip([own_price or asked[0], *asked[1:]], sellers, strict=True))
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
            "OfferChangeTrigger": self._trigger(sku),
            "Summary": {"LowestPrices": best, "BuyBoxPrices": best},
            "Offers": offers,
        }
        self._publish("ANY_OFFER_CHANGED", {"AnyOfferChangedNotification": content}, at)

    def _pricing_health(self, at: datetime) -> None:
        payload = {
            "issueType": "BuyBoxDisqualification",
            "sellerId": SELLER,
            "offerChangeTrigger": self._trigger(OVERPRICED),
            "merchantOffer": {"landedPrice": _dollars(27.99)},
            "summary": {"referencePrice": {"competitivePriceThreshold": _dollars(24.5)}},
        }
        self._publish("PRICING_HEALTH", payload, at)
