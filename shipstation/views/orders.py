"""ShipStation's state on Cancels, on Scan and on an order's page."""

from collections.abc import Collection, Iterator
from typing import Any

from seller_orders.hooks import Note
from seller_orders.models import Order
from shipstation.holds import wording
from shipstation.models import Watch


def _watches(order_pks: Collection[int]) -> Iterator[Watch]:
    """Yield the orders' watches, with an unsaved one for an open case that the job has not seen."""
    orders = Order.objects.filter(
        pk__in=order_pks, account__shipstation__isnull=False, case__isnull=False
    )
    for order in orders.select_related("case", "shipstation_watch"):
        if watch := getattr(order, "shipstation_watch", None):
            yield watch
        elif order.case.is_open:
            yield Watch(order=order)


def notes(order_pks: Collection[int]) -> dict[int, Note]:
    return {
        watch.order_id: Note(*wording.badge(watch), wording.advice(watch), watch.error)
        for watch in _watches(order_pks)
    }


def section(order: Order) -> tuple[str, dict[str, Any]] | None:
    watch = next(_watches([order.pk]), None) if hasattr(order, "case") else None
    return ("shipstation/order.html", {"watch": watch}) if watch and watch.parts else None
