"""Parses an event, as Kibo's webhook delivers it or as its event list gives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from notifications.envelope import Unreadable, hash_key, parse
from sellerhub.lenient_json import Node
from sellerhub.text import as_key, digest


@dataclass(frozen=True)
class Envelope:
    id: str
    topic: str
    entity_id: str
    at: datetime | None
    is_test: bool
    correlation_id: str
    properties: Mapping[str, str]  # under the names that Kibo gave them

    @property
    def identity(self) -> str:
        """A hash that is the same for every copy of the event.

        The event list may drop an id's hyphens, or change its case.
        """
        return digest(f"{self.topic}\n{self.entity_id}\n{self.id.lower().replace('-', '')}")

    def get(self, *names: str) -> str:
        """Return the first of these properties that has a value, ignoring letter case."""
        folded = {name.lower(): value for name, value in self.properties.items() if value}
        return as_key(next((folded[name.lower()] for name in names if name.lower() in folded), ""))


def read(body: bytes) -> Envelope:
    node = parse(body.decode(errors="replace"))
    if not (topic := node["topic"].text()):
        raise Unreadable("It names no topic.")
    return Envelope(
        id=node["eventId"].key() or node["id"].key() or hash_key(node.dumps()),
        topic=as_key(topic.lower()),
        entity_id=node["entityId"].key(),
        at=node["timestamp"].time() or node["auditInfo"]["createDate"].time(),
        is_test=bool(node["isTest"].flag()),
        correlation_id=node["correlationId"].key(),
        properties={
            pair["key"].text(): _text(pair["value"])
            for pair in node["extendedProperties"]
            if pair["key"].text()
        },
    )


def _text(value: Node) -> str:
    if isinstance(value.value, list):
        return ", ".join(member.text() or member.dumps() for member in value)
    if isinstance(value.value, dict | bool):
        return value.dumps()
    return value.text()
