"""Amazon's two sources of observations: notifications and reads."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from notifications.inbox.apply import Message
from seller_orders import facts
from seller_orders.facts import Facts, Source
from seller_orders.fold import Seen
from seller_orders.models import Order
from seller_orders.sync import parse
from seller_orders.sync.observations import Sighting, observe
from sellerhub.accounts import clients
from sellerhub.errors import Problem
from sellerhub.lenient_json import Node
from sellerhub.spapi import orders as orders_api
from sellerhub.spapi.client import Client
from sellerhub.text import digest

TYPES = ("ORDER_CHANGE", "ORDER_STATUS_CHANGE", "MFN_ORDER_STATUS_CHANGE")


@dataclass(frozen=True)
class Live:
    facts: Facts
    tracking: dict[str, str]  # by package
    overruled_fixes: Sequence[str] = ()  # a description of each


def handle(messages: Sequence[Message]) -> None:
    observe([_sighting(message) for message in messages])


def _sighting(message: Message) -> Sighting:
    content = message.content
    if not (order_id := content["AmazonOrderId"].key()):
        raise Problem("It names no order: its AmazonOrderId is missing.")
    at = parse.change_time(content) or message.envelope.event_time
    return Sighting(
        account_id=message.account_id,
        order_id=order_id,
        key=f"notification {message.pk}",
        seen=Seen(at, Source.NOTIFICATION, parse.from_notification(content)),
        notification_id=message.pk,
    )


def reread(order: Order) -> str:
    """Read the order for a person who is waiting.

    Returns both sides if the reply disagrees with a fix or a later notification, and otherwise "".
    """
    live = read(order, clients.quick_client_for(order.account))
    stored = Order.objects.in_full().get(pk=order.pk).facts
    if live.overruled_fixes or not live.facts.contradicts(stored):
        return " ".join(live.overruled_fixes)
    return (
        f"Amazon's reply is older than its last notification. The reply: {live.facts.in_words()} "
        f"The notification: {stored.in_words()} SellerHub goes by the notification."
    )


def read(order: Order, client: Client, *, with_packages: bool = False) -> Live:
    """Ask Amazon now, and record what it says."""
    node = orders_api.get_order(client, order.order_id, with_packages=with_packages)
    sighting = sighting_of(order.account_id, node)
    overruled = observe([sighting])
    return Live(sighting.seen.facts, parse.tracking_by_package(node), overruled)


def sighting_of(account_id: int, node: Node) -> Sighting:
    seen = Seen(node["lastUpdatedTime"].time(), Source.READ, parse.from_api(node))
    key = f"read {digest(json.dumps([str(seen.at), facts.to_json(seen.facts)]))}"
    return Sighting(account_id=account_id, order_id=node["orderId"].key(), key=key, seen=seen)
