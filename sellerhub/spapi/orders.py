"""The Orders API, version 2026-01-01. Buyers' names and addresses are never requested."""

from sellerhub.outside import Node
from sellerhub.spapi import errors
from sellerhub.spapi.client import Client, Operation

GET_ORDER = Operation("getOrder", "GET", "/orders/2026-01-01/orders/{}", 0.5, 30)
INCLUDED_DATA = "CANCELLATION,FULFILLMENT"


def get_order(client: Client, order_id: str) -> Node:
    reply = client.call(GET_ORDER, order_id, query={"includedData": INCLUDED_DATA})
    order = reply.body["order"]
    if order["orderId"].key() != order_id:
        raise errors.BadReply(f"it is not about order {order_id}", request_id=reply.request_id)
    return order
