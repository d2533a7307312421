"""An invented seller of outdoor goods."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from simulator.scenario.story import SELLER, Story
from simulator.seller import Item, Order
from simulator.wire import now
from simulator.world import World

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


class SellerStory(Story):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._began = now()
        self._gear = [(sku, self._asin(), title) for sku, title in _GEAR]
        world.access.add_partner(SELLER, "Trailhead Outdoor", "seller")
        queue = world.sqs.create("sellerhub-notifications")
        for kind in ("ORDER_CHANGE", "FEED_PROCESSING_FINISHED"):
            world.notifications.subscribe(SELLER, kind, queue)
        world.seller.feeds.processing_time = timedelta(seconds=6)

    def make_past(self) -> None:
        for hours in range(7 * 24, 0, -2):
            self._past_order(timedelta(hours=hours, minutes=self._random.randint(0, 59)))
        waiting = self._unshipped()
        for order, minutes in zip(waiting[::3], (95, 26, 4), strict=False):
            self._request_cancel(order, now() - timedelta(minutes=minutes))
        pair = self._order(now() - timedelta(hours=3), size=2)
        self._request_cancel(pair, now() - timedelta(minutes=12), items=pair.items[:1])
        self._miss_deadlines()

    def _miss_deadlines(self) -> None:
        """Add an order that is late, one that shipped late and one that the seller cancelled."""
        seller = self._world.seller
        late, slow, unstocked = (
            self._order(now() - timedelta(hours=hours)) for hours in (7, 100, 60)
        )
        late.handling = timedelta(hours=6)
        for order, status, hours in (
            (late, "Unshipped", 1),
            (slow, "Shipped", 30),
            (unstocked, "Canceled", 5),
        ):
            order.by_amazon = False
            seller.set_status(order, status, at=order.purchased_at + timedelta(hours=hours))

    def step(self, tick: int) -> None:
        """Advance only orders placed since the start, so that the earlier ones wait for the
        visitor.
        """
        seller = self._world.seller
        waiting = [order for order in self._unshipped() if order.purchased_at > self._began]
        asked = [order for order in waiting if order.items[0].cancel_reason]
        others = [order for order in waiting if order not in asked]
        if tick % 2:
            self._order(now())
        is_due = tick % (8 if len(asked) < 2 else 24) == 3  # slower while nobody answers them
        if is_due and (own := [order for order in others if not order.by_amazon]):
            self._request_cancel(self._random.choice(own), now())
        elif len(asked) > 5:
            seller.set_status(asked[0], "Canceled")
        elif len(others) > 20:
            seller.set_status(others[0], "Shipped")

    def _unshipped(self) -> list[Order]:
        return [
            order for order in self._world.seller.orders.values() if order.status == "Unshipped"
        ]

    def _order(self, at: datetime, size: int = 0) -> Order:
        pick = self._random
        items = [
            Item(self._digits(14), sku, asin, title, pick.choice([1, 1, 1, 2]))
            for sku, asin, title in pick.sample(self._gear, size or pick.choice([1, 1, 1, 2]))
        ]
        number = f"11{pick.randint(1, 4)}-{self._digits(7)}-{self._digits(7)}"
        order = Order(number, SELLER, items, by_amazon=pick.random() < 0.15, purchased_at=at)
        return self._world.seller.place(order)

    def _request_cancel(self, order: Order, at: datetime, items: Sequence[Item] = ()) -> None:
        order.by_amazon = False
        self._world.seller.ask_to_cancel(order, self._random.choice(_REASONS), at=at, items=items)

    def _past_order(self, age: timedelta) -> None:
        order = self._order(now() - age)
        if age < timedelta(hours=22):
            return
        is_cancelled = not order.by_amazon and self._random.random() < 0.12
        if is_cancelled:
            self._request_cancel(
                order, order.purchased_at + timedelta(minutes=self._random.randint(35, 200))
            )
        ended = order.updated_at + timedelta(minutes=self._random.randint(20, 900))
        self._world.seller.set_status(order, "Canceled" if is_cancelled else "Shipped", at=ended)
