"""Every order, and the ORDER_CHANGE that each change to one publishes."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from simulator.notifications import Notifications
from simulator.seller.orders import Item, Order
from simulator.wire import Json, now


class Book:
    def __init__(self, notifications: Notifications) -> None:
        self.orders: dict[str, Order] = {}
        self.ledger: list[Json] = []  # every write that was accepted
        self._notifications = notifications

    def find(self, partner: str, order_id: str) -> Order | None:
        order = self.orders.get(order_id)
        return order if order and order.partner == partner else None

    def place(self, order: Order) -> Order:
        self.orders[order.id] = order
        self.set_status(order, order.status, at=order.purchased_at)
        return order

    def set_status(self, order: Order, status: str, *, at: datetime | None = None) -> None:
        order.status = status
        self._publish(order, "OrderStatusChange", "Order Status Change", at)

    def ask_to_cancel(
        self,
        order: Order,
        reason: str | None = "Ordered by mistake",
        *,
        at: datetime | None = None,
        items: Sequence[Item] = (),
    ) -> None:
        """Request cancellation of these items, or of all.

        A reason of None withdraws the request.
        """
        for item in items or order.items:
            item.cancel_reason = reason
        self._publish(order, "BuyerRequestedChange", "Buyer Requested Cancel", at)

    def _publish(self, order: Order, change_type: str, reason: str, at: datetime | None) -> None:
        # Times carry milliseconds, and two changes to one order never share one.
        order.updated_at = at or max(now(), order.updated_at + timedelta(milliseconds=1))
        payload = {"OrderChangeNotification": order.change_json(change_type, reason)}
        self._notifications.publish(order.partner, "ORDER_CHANGE", payload, order.updated_at)
