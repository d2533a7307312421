"""The registry of topics, which are what a webhook can choose to be sent."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from sellerhub.subjects import Subject


@dataclass(frozen=True)
class Event:
    """One thing that happened. Its account's name and a sequence number are added to `data`."""

    subject: Subject
    data: dict[str, Any]
    type: str = ""  # needed only if its topic has several


@dataclass(frozen=True, kw_only=True)
class Stream:
    """The job that delivers some topics. A backlog in one stream delays no other."""

    job: str
    alert_kind: str
    failure: str  # the alert's words, after the webhook's name
    page: str  # the name of the route that the alert links to
    is_urgent: bool = False  # a long queue for a dead receiver does not lengthen the pauses


EVENTS = Stream(
    job="event-webhooks",
    alert_kind="event_webhook_failing",
    failure="is not accepting events.",
    page="webhooks",
)


@dataclass(frozen=True, kw_only=True)
class Topic:
    name: str
    label: str
    types: tuple[str, ...]  # the `type` that its messages can have
    stream: Stream = EVENTS
    # Set if each message states how its subject stands now, so that an earlier one is wrong.
    latest_only: bool = False
    # The events that bring a webhook up to date when it starts to take this topic.
    backlog: Callable[[], Iterable[Event]] = tuple


TOPICS: dict[str, Topic] = {}


def register(*topics: Topic) -> None:
    TOPICS.update((topic.name, topic) for topic in topics)


def of_type(event_type: str) -> Topic:
    return next(topic for topic in TOPICS.values() if event_type in topic.types)


def choices() -> list[tuple[str, str]]:
    return [(name, f"{topic.label} ({', '.join(topic.types)})") for name, topic in _by_name()]


def type_choices() -> list[tuple[str, str]]:
    return [(name, name) for _, topic in _by_name() for name in topic.types]


def _by_name() -> list[tuple[str, Topic]]:
    return sorted(TOPICS.items())
