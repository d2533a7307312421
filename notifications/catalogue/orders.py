"""Notifications about seller orders."""

from notifications.catalogue.kinds import (
    CHANGE_TYPES,
    EXPRESSION,
    NOBODY,
    ORDERS_ROLE,
    Kind,
    Section,
)
from notifications.catalogue.phrases import yes_no
from sellerhub.lenient_json import Node
from sellerhub.ui.words import spaced

_STATUS_WORDS = {"canceled": "cancelled", "shipping": "unshipped"}


def cancel_flags(content: Node) -> list[bool | None]:
    """Return each item's IsBuyerRequestedCancel, with None where it is missing."""
    return [item["IsBuyerRequestedCancel"].flag() for item in content["Summary"]["OrderItems"]]


def is_cancel_request(content: Node, flags: list[bool | None]) -> bool:
    """Whether an order change, with these `cancel_flags`, is a buyer's cancel request.

    A buyer's change in which no item has the flag counts too: Amazon may leave the flag out.
    """
    if True in flags or False in flags:
        return True in flags
    return content["OrderChangeType"].text().lower() == "buyerrequestedchange"


def _order_change(content: Node) -> str:
    order = content["AmazonOrderId"].key()
    status = spaced((content["Summary"]["OrderStatus"] or content["OrderStatus"]).key())
    status = _STATUS_WORDS.get(status, status)
    if status not in ("cancelled", "shipped") and is_cancel_request(content, cancel_flags(content)):
        return f"The buyer asks to cancel order {order}."
    return f"Order {order} {f'is {status}' if status else 'changed'}."


def _items(content: Node) -> list[Section]:
    rows = [
        [
            *(item[key].text() for key in ("SellerSKU", "Quantity", "QuantityShipped")),
            yes_no(item["IsBuyerRequestedCancel"]),
        ]
        for item in content["Summary"]["OrderItems"]
    ]
    return [Section("Items", rows, ("SKU", "Ordered", "Shipped", "Buyer asks to cancel"))]


KINDS = [
    Kind(
        name="ORDER_CHANGE",
        label="Order change",
        role=ORDERS_ROLE,
        directives=(CHANGE_TYPES, EXPRESSION),
        recommended="Buyers' cancel requests, within seconds",
        sections=_items,
        subject=("AmazonOrderId",),
        wrapper="OrderChangeNotification",
        summary=_order_change,
    ),
    Kind(
        name="ORDER_STATUS_CHANGE",
        label="Order status change",
        who=NOBODY,
        replaced_by="ORDER_CHANGE",
        subject=("AmazonOrderId",),
        wrapper="OrderStatusChangeNotification",
        summary=_order_change,
    ),
    Kind(
        name="MFN_ORDER_STATUS_CHANGE",
        label="MFN order status change",
        who=NOBODY,
        replaced_by="ORDER_CHANGE",
        subject=("AmazonOrderId",),
        wrapper="MFNOrderStatusChangeNotification",
        summary=_order_change,
    ),
]
