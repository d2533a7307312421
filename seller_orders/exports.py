from operator import attrgetter

from seller_orders.models import CancelRequest, Order
from sellerhub.ui.exports import Export

ORDERS = Export(
    name="orders",
    model=Order,
    columns={
        "account": attrgetter("account.name"),
        "order_id": attrgetter("order_id"),
        "status": attrgetter("status"),
        "fulfilled_by": lambda order: order.channel or None,
        "marketplace_id": lambda order: order.marketplace_id or None,
        "purchased_at": attrgetter("purchased_at"),
        "ship_by": attrgetter("ship_by"),
        "changed_at": attrgetter("changed_at"),
    },
)

CANCEL_REQUESTS = Export(
    name="cancel-requests",
    model=CancelRequest,
    related="order__account",
    columns={
        "account": attrgetter("order.account.name"),
        "order_id": attrgetter("order.order_id"),
        "open": attrgetter("is_open"),
        "requested_at": attrgetter("requested_at"),
        "outcome": attrgetter("outcome"),
        "closed_at": attrgetter("closed_at"),
        "ship_by": attrgetter("order.ship_by"),
        "reason": lambda request: request.reason or None,
    },
)
