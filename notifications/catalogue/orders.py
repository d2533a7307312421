"""Notifications about seller orders."""

from notifications.catalogue.kinds import Kind
from sellerhub.outside import Node
from sellerhub.ui.words import spaced

_STATUS_WORDS = {"canceled": "cancelled", "shipping": "unshipped"}


def cancel_flags(content: Node) -> list[bool | None]:
    return [item["IsBuyerRequestedCancel"].flag() for item in content["Summary"]["OrderItems"]]


def is_cancel_request(content: Node) -> bool:
    flags = cancel_flags(content)
    by_buyer = content["OrderChangeType"].text().lower() == "buyerrequestedchange"
    return any(flags) or (by_buyer and False not in flags)


def _order_change(content: Node) -> str:
    order = f"order {content['AmazonOrderId'].key()}".strip()
    status = spaced((content["Summary"]["OrderStatus"] or content["OrderStatus"]).key())
    status = _STATUS_WORDS.get(status, status)
    if is_cancel_request(content) and status not in ("cancelled", "shipped"):
        return f"The buyer asks to cancel {order}."
    return f"O{order[1:]} {f'is {status}' if status else 'changed'}."


KINDS = [
    Kind(
        name="ORDER_CHANGE",
        label="Order change",
        wrapper="OrderChangeNotification",
        summary=_order_change,
    ),
    Kind(
        name="ORDER_STATUS_CHANGE",
        label="Order status change",
        wrapper="OrderStatusChangeNotification",
        summary=_order_change,
    ),
    Kind(
        name="MFN_ORDER_STATUS_CHANGE",
        label="MFN order status change",
        wrapper="MFNOrderStatusChangeNotification",
        summary=_order_change,
    ),
]
