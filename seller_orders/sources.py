"""The three sources of observations: notifications, reads from Amazon, and fixes."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.db import transaction
from django.utils import timezone

from notifications.applying import Message
from seller_orders import facts, reading
from seller_orders.facts import Facts, ItemFacts, Source
from seller_orders.fold import Seen
from seller_orders.models import Order
from seller_orders.observing import Sighting, observe
from sellerhub.accounts import clients
from sellerhub.errors import Problem
from sellerhub.outside import Node, digest
from sellerhub.spapi import orders as orders_api
from sellerhub.spapi.client import Client
from sellerhub.staff import audit
from sellerhub.staff.models import User

TYPES = ("ORDER_CHANGE", "ORDER_STATUS_CHANGE", "MFN_ORDER_STATUS_CHANGE")


@dataclass(frozen=True)
class Live:
    facts: Facts
    tracking: dict[str, str]  # by package


def handle(messages: Sequence[Message]) -> None:
    observe([_sighting(message) for message in messages])


def _sighting(message: Message) -> Sighting:
    content = message.content
    if not (order_id := content["AmazonOrderId"].key()):
        raise Problem("It names no order: its AmazonOrderId is missing.")
    at = reading.change_time(content) or message.envelope.event_time
    return Sighting(
        account_id=message.account_id,
        order_id=order_id,
        key=f"notification {message.pk}",
        seen=Seen(at, Source.NOTIFICATION, reading.from_notification(content)),
        notification_id=message.pk,
    )


def reread(order: Order) -> None:
    """For a person who is waiting."""
    read(order, clients.quick_client_for(order.account))


def read(order: Order, client: Client, *, with_packages: bool = False) -> Live:
    """Ask Amazon now, and record what it says."""
    node = orders_api.get_order(client, order.order_id, with_packages=with_packages)
    sighting = sighting_of(order.account_id, node)
    observe([sighting])
    return Live(sighting.seen.facts, reading.tracking_by_package(node))


def sighting_of(account_id: int, node: Node) -> Sighting:
    seen = Seen(node["lastUpdatedTime"].time(), Source.READ, reading.from_api(node))
    key = f"read {digest(json.dumps([str(seen.at), facts.to_json(seen.facts)]))}"
    return Sighting(account_id=account_id, order_id=node["orderId"].key(), key=key, seen=seen)


def fix(order: Order, correction: Facts, *, user: User, text: str) -> None:
    """A fix is an observation too: it outranks what came before, and later news outranks it."""
    now = timezone.now()
    if correction.cancel_requested is False:
        items = order.items.values_list("item_id", flat=True)
        cleared = tuple(ItemFacts(item_id=item, cancel_requested=False) for item in items)
        correction = replace(correction, items=cleared)
    seen = Seen(max(now, order.changed_at or now), Source.FIX, correction)
    key = f"fix {uuid.uuid4()}"
    with transaction.atomic():
        observe(
            [Sighting(account_id=order.account_id, order_id=order.order_id, key=key, seen=seen)]
        )
        audit.record(user=user, subject=order.subject, action="fixed", text=text)
