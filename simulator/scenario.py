"""An invented outdoor-goods seller and kitchenware vendor: their past week, and what comes next."""

import itertools
import random
import string
import time
from datetime import datetime, timedelta

from simulator.purchase_orders import Line, PurchaseOrder
from simulator.seller import Item, Order
from simulator.wire import now
from simulator.world import World

SELLER, VENDOR = "A2SIMSELLER01", "A3SIMVENDOR01"
TICK_SECONDS = 5

_GEAR = [
    ("TENT-2P-GRN", "Two-person trekking tent, green"),
    ("STOVE-MINI", "Folding gas stove"),
    ("BOTTLE-750-BLU", "Insulated bottle, 750 ml, blue"),
    ("LAMP-HEAD-400", "Rechargeable head lamp"),
    ("MAT-AIR-R", "Inflatable sleeping mat"),
    ("POLE-CARBON", "Carbon trekking poles, pair"),
    ("BAG-DRY-20", "Dry bag, 20 l"),
    ("SOCK-WOOL-M", "Merino hiking socks, medium"),
    ("FILTER-SQZ", "Squeeze water filter"),
    ("PACK-DAY-24", "Day pack, 24 l"),
]
_REASONS = ["Ordered by mistake", "Found it cheaper elsewhere", "It would not arrive in time"]
_WAREHOUSES = ["ABE8", "FTW1", "MDW2", "ONT8", "CLT2", "SMF3"]
_IMPORT = {
    "methodOfPayment": "PaidByBuyer",
    "internationalCommercialTerms": "FreeOnBoard",
    "portOfDelivery": "Long Beach",
    "importContainers": "1-40'HC",
    "shippingInstructions": "Book the container 14 days before the window opens.",
}


class Scenario:
    def __init__(self, world: World) -> None:
        self._world = world
        self._random = random.Random(7)
        self._gear = [(sku, self._asin(), title) for sku, title in _GEAR]
        self._wares = [
            (self._asin(), f"0850{self._digits(8)}", f"{self._random.uniform(3, 42):.2f}", size)
            for size in [0, 0, 6, 0, 12, 0, 4, 0] * 4
        ]
        world.access.add_partner(SELLER, "Trailhead Outdoor", "seller")
        world.access.add_partner(VENDOR, "Copperleaf Kitchen", "vendor")
        queue = world.sqs.create("sellerhub-notifications")
        world.notifications.subscribe(SELLER, "ORDER_CHANGE", queue)

    def make_past(self) -> None:
        for hours in range(7 * 24, 0, -2):
            self._past_order(timedelta(hours=hours, minutes=self._random.randint(0, 59)))
        waiting = self._unshipped()
        for order, minutes in zip(waiting[::3], (95, 26, 4), strict=False):
            self._ask(order, now() - timedelta(minutes=minutes))
        for hours in (330, 290, 240, 165, 160, 140, 118, 96, 75, 70, 44, 30):
            self._past_purchase_order(timedelta(hours=hours, minutes=self._random.randint(0, 59)))
        for minutes in (1278, 1056, 552, 324, 66):
            newest = self._purchase_order(now() - timedelta(minutes=minutes))
        newest.extras = {"importDetails": _IMPORT, "dealCode": "SPRING-KITCHEN"}
        newest.lines.append(Line(self._asin(), "085011220041", 40, "6.80", weight_unit="POUNDS"))

    def go_on(self) -> None:
        for tick in itertools.count(1):
            time.sleep(TICK_SECONDS)
            with self._world.lock:
                self._step(tick)

    def _step(self, tick: int) -> None:
        """Paced so that a demo left running stays readable."""
        seller, waiting = self._world.seller, self._unshipped()
        asked = [order for order in waiting if order.items[0].cancel_reason]
        others = [order for order in waiting if order not in asked and not order.by_amazon]
        if tick % 2:
            self._order(now())
        if tick % 8 == 3 and others:
            self._ask(self._random.choice(others), now())
        elif len(asked) > 4:
            seller.set_status(min(asked, key=lambda order: order.updated_at), "Canceled")
        elif len(waiting) > 20:
            seller.set_status(next(order for order in waiting if order not in asked), "Shipped")
        purchase_orders = self._world.vendor.orders.values()
        if tick == 6:
            answered = [order for order in purchase_orders if order.state == "Acknowledged"]
            answered[-1].change(2, amount=answered[-1].lines[1].amount + 12)
        unanswered = sum(order.state == "New" for order in purchase_orders)
        if tick % 12 == 4 and unanswered < 20:
            self._purchase_order(now())

    def _digits(self, length: int) -> str:
        return "".join(self._random.choices(string.digits, k=length))

    def _code(self, length: int) -> str:
        return "".join(self._random.choices("ABCDEFGHJKLMNPQRSTUVWXYZ23456789", k=length))

    def _asin(self) -> str:
        return f"B0SIM{self._code(5)}"

    def _unshipped(self) -> list[Order]:
        return [
            order for order in self._world.seller.orders.values() if order.status == "Unshipped"
        ]

    def _order(self, at: datetime) -> Order:
        pick = self._random
        items = [
            Item(self._digits(14), sku, asin, title, pick.choice([1, 1, 1, 2]))
            for sku, asin, title in pick.sample(self._gear, pick.choice([1, 1, 1, 2]))
        ]
        number = f"11{pick.randint(1, 4)}-{self._digits(7)}-{self._digits(7)}"
        order = Order(number, SELLER, items, by_amazon=pick.random() < 0.15, purchased_at=at)
        return self._world.seller.place(order)

    def _ask(self, order: Order, at: datetime) -> None:
        order.by_amazon = False
        self._world.seller.ask_to_cancel(order, self._random.choice(_REASONS), at=at)

    def _past_order(self, age: timedelta) -> None:
        order = self._order(now() - age)
        if age < timedelta(hours=22):
            return
        is_cancelled = not order.by_amazon and self._random.random() < 0.12
        if is_cancelled:
            self._ask(order, order.purchased_at + timedelta(minutes=self._random.randint(35, 200)))
        ended = order.updated_at + timedelta(minutes=self._random.randint(20, 900))
        self._world.seller.set_status(order, "Canceled" if is_cancelled else "Shipped", at=ended)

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
