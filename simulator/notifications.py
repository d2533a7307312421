"""Publishing notifications to a queue, as unreliably as asked."""

import json
import uuid
from datetime import datetime

from simulator.access import APPLICATION_ID
from simulator.faults import Faults
from simulator.sqs import Queue, Sqs
from simulator.wire import Json, stamp


def envelope(kind: str, payload: Json, at: datetime, subscription_id: str) -> Json:
    return {
        "NotificationVersion": "1.0",
        "NotificationType": kind,
        "PayloadVersion": "1.0",
        "EventTime": stamp(at, precise=True),
        "Payload": payload,
        "NotificationMetadata": {
            "ApplicationId": APPLICATION_ID,
            "SubscriptionId": subscription_id,
            "PublishTime": stamp(at, precise=True),
            "NotificationId": str(uuid.uuid4()),
        },
    }


class Notifications:
    def __init__(self, sqs: Sqs, faults: Faults) -> None:
        self._sqs = sqs
        self._faults = faults
        self._routes: dict[tuple[str, str], tuple[str, Queue]] = {}
        self._held: list[tuple[Queue, str]] = []

    def subscribe(self, partner: str, kind: str, queue: Queue) -> None:
        self._routes[partner, kind] = str(uuid.uuid4()), queue

    def publish(self, partner: str, kind: str, payload: Json, at: datetime) -> None:
        if (partner, kind) not in self._routes or self._faults.strikes("deliver_nothing"):
            return
        subscription_id, queue = self._routes[partner, kind]
        ids = 10 if self._faults.strikes("deliver_ten_ids") else 1
        copies = 2 if self._faults.strikes("deliver_twice") else 1
        bodies = [json.dumps(envelope(kind, payload, at, subscription_id)) for _ in range(ids)]
        deliveries = [(queue, body) for body in bodies * copies]
        if self._faults.strikes("deliver_late"):
            self._held += deliveries
            return
        for target, body in deliveries + self._held:
            self._sqs.send(target, body)
        self._held = []
