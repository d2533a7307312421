"""Kibo's events: the list that can be pulled, and signed deliveries that are resent until 200."""

import base64
import hashlib
import http.client
import json
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from urllib.parse import urlsplit

from simulator.faults import Faults
from simulator.wire import Json, now

TENANT_ID, SITE_ID = 30001, 40001

# Posts a body with headers, and gives the reply's status.
Post = Callable[[bytes, dict[str, str]], int]


@dataclass(frozen=True)
class Event:
    id: uuid.UUID
    topic: str
    entity_id: str
    at: datetime
    properties: Json
    is_test: bool

    def _shared(self) -> Json:
        shared: Json = {
            "topic": self.topic,
            "entityId": self.entity_id,
            "correlationId": self.id.hex[::-1],
            "isTest": self.is_test,
        }
        pairs = [{"key": key, "value": value} for key, value in self.properties.items()]
        return shared | ({"extendedProperties": pairs} if pairs else {})

    def _stamp(self) -> str:
        """Kibo's services differ in how they write a time."""
        text = f"{self.at.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}"
        if self.topic.startswith("shipment."):
            return f"{text}+00:00"
        return f"{text[:-3]}Z" if self.topic.startswith("product") else f"{text}0Z"

    def delivered(self) -> Json:
        """The event as the webhook delivers it."""
        return {"eventId": str(self.id), "timestamp": self._stamp(), **self._shared()}

    def listed(self) -> Json:
        """The event as the event list gives it."""
        where = {"tenantId": TENANT_ID, "siteId": SITE_ID}
        return (
            {"id": self.id.hex, "auditInfo": {"createDate": self._stamp()}} | where | self._shared()
        )


def _base64_sha256(data: bytes) -> str:
    return base64.b64encode(hashlib.sha256(data).digest()).decode()


def signed_headers(secret: str, body: bytes, at: datetime) -> dict[str, str]:
    date = format_datetime(at.astimezone(UTC), usegmt=True)
    key = _base64_sha256(secret.encode() * 2)
    return {
        "Date": date,
        "x-vol-hmac-sha256": _base64_sha256(f"{key}{date}".encode() + body),
        "x-vol-tenant": str(TENANT_ID),
        "x-vol-site": str(SITE_ID),
    }


class Events:
    def __init__(self, secret: Callable[[], str], faults: Faults) -> None:
        self._secret = secret
        self._faults = faults
        self.log: list[Event] = []
        self.undelivered: deque[Event] = deque()
        self._url = ""

    def publish(
        self,
        topic: str,
        entity_id: object,
        *,
        at: datetime | None = None,
        is_test: bool = False,
        **properties: object,
    ) -> Event:
        given = {key: value for key, value in properties.items() if value is not None}
        event = Event(uuid.uuid4(), topic, str(entity_id), at or now(), given, is_test)
        self.log.append(event)
        if not self._faults.strikes("kibo_deliver_nothing"):
            self.undelivered.extend([event] * (1 + self._faults.strikes("kibo_deliver_twice")))
        return event

    def deliver(self, post: Post) -> list[int]:
        """Try each waiting event once. Returns the statuses."""
        waiting = [self.undelivered.popleft() for _ in range(len(self.undelivered))]
        if waiting and self._faults.strikes("kibo_deliver_backwards"):
            waiting.reverse()
        statuses = []
        for event in waiting:
            body = json.dumps(event.delivered()).encode()
            secret = "another" if self._faults.strikes("kibo_wrong_secret") else self._secret()
            age = timedelta(minutes=10 if self._faults.strikes("kibo_stale_date") else 0)
            statuses.append(post(body, signed_headers(secret, body, now() - age)))
            if statuses[-1] != 200:
                self.undelivered.append(event)
        return statuses

    def subscribe(self, url: str) -> None:
        """Deliver to this address from now on. Earlier events can only be pulled."""
        if not self._url:
            self.undelivered.clear()
            threading.Thread(target=self._keep_delivering, daemon=True).start()
        self._url = url

    def _keep_delivering(self) -> None:
        while True:
            time.sleep(1)  # the real Kibo waits a minute before it sends again
            self.deliver(poster(self._url))


def poster(url: str) -> Post:
    """Return a function that posts to this URL, and gives the status, or 0 if there is no reply."""
    address = urlsplit(url)

    def post(body: bytes, headers: dict[str, str]) -> int:
        connection = http.client.HTTPConnection(address.netloc, timeout=45)
        try:
            connection.request(
                "POST", address.path, body, headers | {"Content-Type": "application/json"}
            )
            return connection.getresponse().status
        except (OSError, http.client.HTTPException):
            return 0
        finally:
            connection.close()

    return post
