"""Notification bodies, and the way to hand them to SellerHub."""

import json
import uuid
from datetime import UTC, datetime, timedelta
from pathlib import Path

from notifications.inbox import import_file
from tests.support.accounts import SELLER_ID

CASES = Path(__file__).parents[1] / "cases"
ORDER_ID = "111-0000001-0000001"
START = datetime(2026, 3, 2, 9, tzinfo=UTC)


def body(kind, payload, *, minute=0, id_=None, subscription="unknown"):
    metadata = {"NotificationId": id_ or str(uuid.uuid4()), "SubscriptionId": subscription}
    return json.dumps(
        {
            "NotificationType": kind,
            "EventTime": (START + timedelta(minutes=minute)).isoformat(),
            "Payload": payload,
            "NotificationMetadata": metadata,
        }
    )


def order_change(
    order_id=ORDER_ID,
    *,
    status="Unshipped",
    by_buyer=False,
    flags=None,
    channel="MFN",
    seller=SELLER_ID,
    marketplace="ATVPDKIKX0DER",
    sku="SKU",
    **envelope,
):
    """`flags` maps each listed item to its IsBuyerRequestedCancel."""
    items = [
        {"OrderItemId": item, "SellerSKU": sku, "Quantity": 1, "IsBuyerRequestedCancel": flag}
        for item, flag in ({"1": None} if flags is None else flags).items()
    ]
    content = {
        "SellerId": seller,
        "AmazonOrderId": order_id,
        "OrderChangeType": "BuyerRequestedChange" if by_buyer else "OrderStatusChange",
        "Summary": {
            "MarketplaceId": marketplace,
            "OrderStatus": status,
            "FulfillmentType": channel,
            "OrderItems": items,
        },
    }
    return body("ORDER_CHANGE", {"OrderChangeNotification": content}, **envelope)


def cancel_request(order_id=ORDER_ID, **options):
    return order_change(order_id, **{"by_buyer": True, "flags": {"1": True}, **options})


def deliver(*bodies):
    return import_file.take_in(bodies)
