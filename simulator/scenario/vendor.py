"""An invented vendor of kitchenware."""

from datetime import datetime, timedelta

from simulator.purchase_orders import Line, PurchaseOrder
from simulator.scenario.story import VENDOR, Story
from simulator.wire import now
from simulator.world import World

_WAREHOUSES = ["ABE8", "FTW1", "MDW2", "ONT8", "CLT2", "SMF3"]
_IMPORT = {
    "methodOfPayment": "PaidByBuyer",
    "internationalCommercialTerms": "FreeOnBoard",
    "portOfDelivery": "Long Beach",
    "importContainers": "1-40'HC",
    "shippingInstructions": "Book the container 14 days before the window opens.",
}


class VendorStory(Story):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._wares = [
            (self._asin(), f"0850{self._digits(8)}", f"{self._random.uniform(3, 42):.2f}", size)
            for size in [0, 0, 6, 0, 12, 0, 4, 0] * 4
        ]
        world.access.add_partner(VENDOR, "Copperleaf Kitchen", "vendor")

    def make_past(self) -> None:
        for hours in (330, 290, 240, 165, 160, 140, 118, 96, 75, 70, 44, 30):
            self._past_purchase_order(timedelta(hours=hours, minutes=self._random.randint(0, 59)))
        for minutes in (1278, 1056, 552, 324, 66):
            newest = self._purchase_order(now() - timedelta(minutes=minutes))
        newest.extras = {"importDetails": _IMPORT, "dealCode": "SPRING-KITCHEN"}
        newest.lines.append(Line(self._asin(), "085011220041", 40, "6.80", weight_unit="POUNDS"))

    def step(self, tick: int) -> None:
        purchase_orders = self._world.vendor.orders.values()
        if tick == 6:
            answered = [order for order in purchase_orders if order.state == "Acknowledged"]
            answered[-1].change(2, amount=answered[-1].lines[1].amount + 12)
        unanswered = sum(order.state == "New" for order in purchase_orders)
        if tick % 12 == 4 and unanswered < 20:
            self._purchase_order(now())

    def _purchase_order(self, at: datetime) -> PurchaseOrder:
        pick = self._random
        lines = [
            Line(
                asin, upc, pick.randint(2, 12) * (1 if size else 6), cost, size, pick.random() < 0.7
            )
            for asin, upc, cost, size in pick.sample(self._wares, pick.randint(3, 9))
        ]
        order = PurchaseOrder(
            f"{pick.randint(1, 8)}{self._code(7)}",
            VENDOR,
            lines,
            vendor_code="CPLF7",
            ship_to=pick.choice(_WAREHOUSES),
            ordered_at=at,
            window_kind=pick.choice(["ship", "ship", "delivery"]),
        )
        return self._world.vendor.add(order)

    def _past_purchase_order(self, age: timedelta) -> None:
        order = self._purchase_order(now() - age)
        short = {1: order.lines[0].amount // 2} if self._random.random() < 0.4 else {}
        order.answer_elsewhere(order.ordered_at + timedelta(hours=3), short)
        if age > timedelta(days=6):
            for line in order.lines:
                line.received = line.history[-1].accepted
            order.updated_at = order.ordered_at + timedelta(days=5)
