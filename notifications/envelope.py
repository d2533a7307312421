"""Parses Amazon's notification envelope, in any key case and inside SNS or EventBridge wrappers."""

from dataclasses import dataclass
from datetime import datetime

from sellerhub.lenient_json import Node
from sellerhub.text import as_key, digest

MOST_WRAPPERS = 4


class Unreadable(ValueError):
    """The body is not a notification. The error's text says why, as a sentence."""


@dataclass(frozen=True)
class Envelope:
    type: str
    id: str
    subscription_id: str
    event_time: datetime | None
    payload: Node


def hash_key(content: str) -> str:
    """Make an id from the content of a message that has none."""
    return f"sha256:{digest(content)}"


def read(body: str) -> Envelope:
    """Parse a message body. Raises Unreadable if it is not a notification."""
    node = parse(body)
    for _ in range(MOST_WRAPPERS):
        if type_name := node["NotificationType"].text():
            return _envelope(node, type_name)
        if isinstance(node["Message"].value, str):  # SNS
            node = parse(node["Message"].value)
        elif inner := node["detail"] or node["Message"]:  # EventBridge
            node = inner
    raise Unreadable("It names no notification type.")


def parse(text: str) -> Node:
    try:
        node = Node.parse(text.lstrip("\ufeff"))
    except ValueError as error:
        raise Unreadable(f"It is not JSON ({error}).") from None
    if not node.is_object:
        raise Unreadable("It is JSON, but not an object.")
    return node


def _envelope(node: Node, type_name: str) -> Envelope:
    metadata, payload = node["NotificationMetadata"], node["Payload"]
    return Envelope(
        type=as_key(type_name.upper()),
        id=metadata["NotificationId"].key() or hash_key(node.dumps()),
        subscription_id=metadata["SubscriptionId"].key(),
        event_time=node["EventTime"].time() or metadata["PublishTime"].time(),
        payload=payload,
    )
