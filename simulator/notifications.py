"""Publishes notifications to their queues, with the delivery faults that are turned on."""

import json
import uuid
from datetime import datetime

from simulator.access import APPLICATION_ID
from simulator.events import Events
from simulator.faults import Faults
from simulator.sqs import AMAZON, Queue, Sqs
from simulator.subscriptions import Subscription, Subscriptions, source_name
from simulator.wire import Json, stamp


def envelope(subscription: Subscription, payload: Json, at: datetime) -> Json:
    return {
        "NotificationVersion": "1.0",
        "NotificationType": subscription.kind,
        "PayloadVersion": subscription.version,
        "EventTime": stamp(at, precise=True),
        "Payload": payload,
        "NotificationMetadata": {
            "ApplicationId": APPLICATION_ID,
            "SubscriptionId": subscription.id,
            "PublishTime": stamp(at, precise=True),
            "NotificationId": str(uuid.uuid4()),
        },
    }


def _passes_filter(subscription: Subscription, payload: Json) -> bool:
    """Whether the payload passes the subscription's filter. Filter expressions are ignored."""
    wanted = subscription.directive.get("eventFilter", {})
    change = payload.get("OrderChangeNotification", {}).get("OrderChangeType")
    trigger = payload.get("AnyOfferChangedNotification", {}).get("OfferChangeTrigger", {})
    place = trigger.get("MarketplaceId")
    return change in wanted.get("orderChangeTypes", [change]) and place in wanted.get(
        "marketplaceIds", [place]
    )


class Notifications:
    def __init__(self, sqs: Sqs, faults: Faults) -> None:
        self.events = Events(sqs)
        self.subscriptions = Subscriptions(sqs, self.events, faults)
        self._sqs = sqs
        self._faults = faults
        self._held: list[tuple[Queue, str]] = []

    def subscribe(
        self, partner: str, kind: str, queue: Queue, version: str = "1.0"
    ) -> Subscription:
        """Create a policy, destination and subscription, as if that was done outside SellerHub."""
        if not queue.admits(AMAZON):
            actions = ["sqs:SendMessage", "sqs:GetQueueAttributes"]
            statement = {"Effect": "Allow", "Principal": {"AWS": AMAZON}, "Action": actions}
            queue.attributes["Policy"] = json.dumps(
                {"Statement": [statement | {"Resource": queue.arn}]}
            )
        resource, known = {"sqs": {"arn": queue.arn}}, self.subscriptions.destinations.values()
        destination = next((one for one in known if one["resource"] == resource), None)
        destination = destination or self.subscriptions.add_destination(queue.name, resource)
        request: Json = {"payloadVersion": version, "destinationId": destination["destinationId"]}
        if kind == "ORDER_CHANGE":
            request["processingDirective"] = {"eventFilter": {"eventFilterType": kind}}
        return self.subscriptions.add(partner, kind, request)

    def publish(self, partner: str, kind: str, payload: Json, at: datetime) -> None:
        subscribed = [
            one for one in self.subscriptions.of(partner, kind) if _passes_filter(one, payload)
        ]
        if not subscribed or self._faults.strikes("deliver_nothing"):
            return
        ids = 10 if self._faults.strikes("deliver_ten_ids") else 1
        copies = 2 if self._faults.strikes("deliver_twice") else 1
        deliveries = [one for each in subscribed * ids for one in self._route(each, payload, at)]
        if self._faults.strikes("deliver_late"):
            self._held += deliveries * copies
            return
        for queue, body in deliveries * copies + self._held:
            self._sqs.send(queue, body)
        self._held = []

    def _route(
        self, subscription: Subscription, payload: Json, at: datetime
    ) -> list[tuple[Queue, str]]:
        """Return the queues and bodies to deliver.

        A FIFO queue, or one whose policy does not admit Amazon, silently gets nothing.
        """
        resource = self.subscriptions.destinations[subscription.destination_id]["resource"]
        notification = envelope(subscription, payload, at)
        if bridge := resource.get("eventBridge"):
            return self.events.route(source_name(bridge["accountId"]), notification)
        queue = self._sqs.queues.get(resource["sqs"]["arn"].rpartition(":")[2])
        if queue and queue.admits(AMAZON) and not queue.name.endswith(".fifo"):
            return [(queue, json.dumps(notification))]
        return []
