"""The seller's web shop and warehouse in Kibo, which also ships some of its Amazon orders."""

from datetime import datetime, timedelta

from simulator.scenario.story import Story
from simulator.seller import Order
from simulator.wire import Json, now
from simulator.world import World

_PRODUCTS = [
    ("HAMMOCK-DBL", "Double hammock with straps", 64.5),
    ("MUG-TI-450", "Titanium mug, 450 ml", 29.0),
    ("TARP-3X3", "Ripstop tarp, 3 by 3 m", 79.9),
]
_STEPS = ["ACCEPTED_SHIPMENT", "VALIDATED_IN_STOCK", "PRINTED_PACKING_SLIP"]
_LOCATIONS = ["338101", "RENO-DC"]
_ENDS = {"Shipped": "FULFILLED", "Canceled": "CANCELED"}


def _ago(minutes: int) -> datetime:
    return now() - timedelta(minutes=minutes)


class KiboStory(Story):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._shop = world.kibo.commerce
        world.setup["kibo"] = world.kibo.setup("trailhead-kibo")

    def make_past(self) -> None:
        shop = self._shop
        for code, name, price in _PRODUCTS:
            shop.save_product(code, name, price, upc=self._digits(12), at=_ago(1300))
        self._world.kibo.events.publish("order.opened", "test", at=_ago(1290), is_test=True)
        first, second = (self._past_order(minutes) for minutes in (1200, 1000))
        shop.settle_return(shop.open_return(first, at=_ago(600)), "Closed", at=_ago(300))
        shop.open_return(second, at=_ago(48))
        self._world.kibo.events.publish("productinventory.outofstock", "TARP-3X3", at=_ago(130))
        # Of the orders that buyers ask to cancel, one waits in Kibo and one is being picked.
        requested = sorted(
            (one for one in self._unshipped() if all(item.cancel_reason for item in one.items)),
            key=lambda order: order.updated_at,
        )
        shipments = [self._import(order) for order in requested[-2:]]
        if shipments:
            self._advance(shipments[0], _ago(2))

    def step(self, tick: int) -> None:
        shop, orders = self._shop, self._world.seller.orders
        ready = [one for one in shop.shipments.values() if one["shipmentStatus"] == "READY"]
        for shipment in ready:
            at_amazon = orders.get(shipment["externalOrderId"])
            if at_amazon and at_amazon.status in _ENDS:
                shop.set_status(shipment, _ENDS[at_amazon.status])
        own = [one for one in ready if not one["externalOrderId"]]
        if tick % 3 == 1 and own:
            self._advance(own[0], now())
        elif tick % 3 == 1:
            self._route(shop.place(total=self._total()), now())
        if tick % 40 == 0:
            self._close_returns_and_open_one()

    def _unshipped(self) -> list[Order]:
        return [one for one in self._world.seller.orders.values() if one.status == "Unshipped"]

    def _total(self) -> float:
        return self._random.choice(_PRODUCTS)[2] * self._random.choice([1, 1, 2])

    def _route(self, order: Json, at: datetime) -> Json:
        return self._shop.route(order, self._random.choice(_LOCATIONS), at=at)

    def _import(self, order: Order) -> Json:
        at = min(order.purchased_at + timedelta(minutes=5), order.updated_at - timedelta(minutes=1))
        return self._route(self._shop.place(external_id=order.id, total=self._total(), at=at), at)

    def _past_order(self, minutes: int) -> Json:
        order = self._shop.place(total=self._total(), at=_ago(minutes))
        shipment = self._route(order, _ago(minutes - 1))
        self._shop.adjust_item(shipment, 1, at=_ago(minutes - 10))
        for step in range(len(_STEPS) + 1):
            self._advance(shipment, _ago(minutes - 25 * (step + 1)))
        return order

    def _advance(self, shipment: Json, at: datetime) -> None:
        step = shipment["workflowState"]["shipmentState"]
        if step == _STEPS[-1]:
            self._shop.set_status(shipment, "FULFILLED", at=at)
        else:
            self._shop.set_step(shipment, _STEPS[_STEPS.index(step) + 1 if step else 0], at=at)

    def _close_returns_and_open_one(self) -> None:
        for record in self._shop.returns.values():
            if record["status"] != "Closed":
                self._shop.settle_return(record, "Closed")
        done = [order for order in self._shop.orders.values() if order["status"] == "Completed"]
        self._shop.open_return(done[-1])
