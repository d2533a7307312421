"""The sellers' staff, ERP and buyers, who ship, cancel, and ask to cancel and think again."""

import re
from functools import partial

from django.utils import timezone

from simulator.seller import Item, Order
from tests.crash.ledger import CANCEL, SHIPMENT, Write, is_requested
from tests.crash.setting_up import BOUTIQUE_ID
from tests.support.accounts import SELLER_ID
from tests.support.pages import fields_of


class SellerStaff:
    """They try each step until SellerHub has a submission for it, and never send one again."""

    def __init__(self, world, browser, erp):
        self.world, self.browser, self.erp = world, browser, erp
        self.order_ids = []
        self.tried = set()  # a restore empties it, so that they ask once more for what Amazon has
        self.parcels = {}  # ShipStation's copy of each order that it has to hold
        self._to_ship, self._to_cancel, self._to_withdraw = [], [], []
        self._placed_ahead = []  # so that a backup can have an order, and lack its shipment

    def _place(self, partner):
        number = len(self.order_ids) + 1
        items = [Item(f"{number:014}", "TENT", "B01", "Tent")]
        order = Order(f"222-0000000-{number:07}", partner, items, purchased_at=timezone.now())
        self.order_ids.append(order.id)
        return self.world.seller.place(order)

    def add_work(self, *, shipments, holds, cancels):
        with self.world.lock:
            while len(self._placed_ahead) < 2 * shipments:
                self._placed_ahead.append(self._place(BOUTIQUE_ID))
            self._to_ship += [self._placed_ahead.pop(0) for _ in range(shipments)]
            for _ in range(holds):
                order = self._place(BOUTIQUE_ID)
                self.parcels[order.id] = self.world.shipstation.take_in(order.id)
                (self._to_withdraw if len(self.parcels) % 3 else self._to_cancel).append(order)
                self.world.seller.ask_to_cancel(order)
            for _ in range(cancels):
                self._to_cancel.append(order := self._place(SELLER_ID))
                self.world.seller.ask_to_cancel(order)

    def tasks(self, stored):
        """What there is to do now, as functions. A request in ShipStation waits for its hold."""
        for order in self._to_ship:
            if order.id in stored.orders and self._is_due(Write(SHIPMENT, order.id), stored):
                yield partial(self._ship, order)
        for order in self._to_withdraw:
            if is_requested(order) and self.parcels[order.id].status == "on_hold":
                yield partial(self._withdraw, order)
        for order in self._to_cancel:
            case, parcel = stored.cases.get(order.id), self.parcels.get(order.id)
            if parcel and parcel.status == "awaiting_shipment":
                continue
            if case and case.is_open and self._is_due(Write(CANCEL, order.id), stored):
                yield partial(self._cancel, order, case)
            if parcel and order.status == "Canceled":
                parcel.status = "cancelled"  # ShipStation imports that from Amazon

    def is_waiting(self, stored):
        """Whether they wait for SellerHub to place or lift a hold."""
        cases = ((stored.cases.get(name), parcel) for name, parcel in self.parcels.items())
        return any(
            parcel.status == ("awaiting_shipment" if case.is_open else "on_hold")
            for case, parcel in cases
            if case
        )

    def _is_due(self, write, stored):
        is_known_as_done = self.world.seller.orders[write.key].status != "Unshipped"
        return write not in stored.submissions and not (is_known_as_done and write in self.tried)

    def _ship(self, order):
        parcel = {"carrier": "UPS", "tracking_number": f"1Z9{order.id[-5:]}"}
        self.erp.post_twice(f"/api/v1/orders/{order.id}/shipments", json=parcel)
        self.tried.add(Write(SHIPMENT, order.id))

    def _withdraw(self, order):
        with self.world.lock:
            self.world.seller.ask_to_cancel(order, None)

    def _cancel(self, order, case):
        page = self.browser.get(f"/cancels/review/?ids={case.id}")
        form, ticked = fields_of(page), re.findall(r'name="orders" value="(\d+)"', page.text)
        if ticked and form[f"previous-{ticked[0]}"] == "0":
            self.browser.post_twice("/cancels/send/", data=form | {"orders": ticked})
        self.tried.add(Write(CANCEL, order.id))
