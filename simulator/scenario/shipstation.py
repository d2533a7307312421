"""The seller's ShipStation, which imports its Amazon orders a little after they are placed."""

from datetime import timedelta

from simulator import shipstation
from simulator.scenario.story import SELLER, Story
from simulator.wire import now
from simulator.world import World

IMPORT_EVERY_TICKS = 3
_ENDS = {"Shipped": "shipped", "Canceled": "cancelled"}


class ShipStationStory(Story):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._imported: dict[str, shipstation.Order] = {}
        given = {"seller": SELLER, "key": shipstation.KEY, "secret": shipstation.SECRET}
        world.setup["shipstation"] = given

    def make_past(self) -> None:
        """Of the orders that buyers ask to cancel, one has a label and one a colleague's hold."""
        self._import()
        orders = self._world.seller.orders
        asked = [
            one for one in self._imported.values() if orders[one.number].items[0].cancel_reason
        ]
        asked.sort(key=lambda one: orders[one.number].updated_at)
        for labelled in asked[-1:]:
            labelled.buy_label(f"9400{self._digits(18)}")
        for held in asked[1:2]:
            held.hold((now() + timedelta(days=5)).date())

    def step(self, tick: int) -> None:
        if tick % IMPORT_EVERY_TICKS == 0:
            self._import()

    def _import(self) -> None:
        for order in self._world.seller.orders.values():
            if known := self._imported.get(order.id):
                if known.status != "shipped":
                    known.status = _ENDS.get(order.status, known.status)
            elif order.status == "Unshipped" and not order.by_amazon:
                self._imported[order.id] = self._world.shipstation.take_in(order.id)
