"""Turning Amazon's notifications and getOrder replies into observations."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from notifications.inbox.apply import Message
from seller_orders import facts
from seller_orders.facts import Facts, Source
from seller_orders.fold import Snapshot
from seller_orders.models import Order
from seller_orders.sync import parse
from seller_orders.sync.observations import NewObservation, observe
from sellerhub.accounts import clients
from sellerhub.errors import Problem
from sellerhub.lenient_json import Node
from sellerhub.spapi import orders as orders_api
from sellerhub.spapi.client import Client
from sellerhub.text import digest

TYPES = ("ORDER_CHANGE", "ORDER_STATUS_CHANGE", "MFN_ORDER_STATUS_CHANGE")


@dataclass(frozen=True)
class Live:
    """An order as Amazon has just returned it."""

    facts: Facts
    tracking: dict[str, str]  # by package
    overruled_fixes: Sequence[str] = ()  # a description of each


def handle(messages: Sequence[Message]) -> None:
    """Record a batch of order notifications."""
    observe([_observation_from_message(message) for message in messages])


def _observation_from_message(message: Message) -> NewObservation:
    content = message.content
    if not (order_id := content["AmazonOrderId"].key()):
        raise Problem("It names no order: its AmazonOrderId is missing.")
    at = parse.change_time(content) or message.envelope.event_time
    return NewObservation(
        account_id=message.account_id,
        order_id=order_id,
        key=f"notification {message.pk}",
        snapshot=Snapshot(at, Source.NOTIFICATION, parse.from_notification(content)),
        notification_id=message.pk,
    )


def reread(order: Order) -> str:
    """Read the order from Amazon with a short deadline, because a person is waiting.

    If the reply disagrees with a fix or a later notification, return a description of both
    versions. Otherwise return "".
    """
    live = read(order, clients.quick_client_for(order.account))
    stored = Order.objects.in_full().get(pk=order.pk).facts
    if live.overruled_fixes or not live.facts.contradicts(stored):
        return " ".join(live.overruled_fixes)
    return (
        f"Amazon's reply is older than its last notification. The reply: {live.facts.describe()} "
        f"The notification: {stored.describe()} SellerHub goes by the notification."
    )


def read(order: Order, client: Client, *, with_packages: bool = False) -> Live:
    """Read the order from Amazon, and record the reply as an observation."""
    node = orders_api.get_order(client, order.order_id, with_packages=with_packages)
    observation = observation_from_api(order.account_id, node)
    overruled = observe([observation])
    return Live(observation.snapshot.facts, parse.tracking_by_package(node), overruled)


def observation_from_api(account_id: int, node: Node) -> NewObservation:
    """Build the observation for an order from the API. The same content gives the same key."""
    snapshot = Snapshot(node["lastUpdatedTime"].time(), Source.READ, parse.from_api(node))
    key = f"read {digest(json.dumps([str(snapshot.at), facts.to_json(snapshot.facts)]))}"
    return NewObservation(
        account_id=account_id, order_id=node["orderId"].key(), key=key, snapshot=snapshot
    )
