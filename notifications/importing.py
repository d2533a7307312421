"""Notifications from a file, stored and applied as from the queue."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from notifications import applying, storing, watching
from notifications.models import Notification
from sellerhub.outside import Node

LONGEST_DOCUMENT = 100_000  # lines; a message of SQS's 1 MiB has fewer


@dataclass
class Tally:
    read: int = 0
    new: int = 0
    unreadable: int = 0
    unmatched: int = 0
    failed: int = 0


def bodies(lines: Iterable[str]) -> Iterator[str]:
    """One body a line. An object that an editor has spread over lines counts as one, too."""
    held: list[str] = []
    for raw in lines:
        line = raw.rstrip("\r\n").lstrip("\ufeff")
        if held and (line.startswith("{") or len(held) > LONGEST_DOCUMENT):
            yield from held
            held = []
        if not line.strip(" \t\x00\x1a"):
            continue
        if not held and line.rstrip() != "{":
            yield line
            continue
        held.append(line)
        if line.rstrip() == "}":
            yield from _joined(held)
            held = []
    yield from held


def _joined(lines: list[str]) -> list[str]:
    try:
        Node.parse("\n".join(lines))
    except ValueError:
        return lines
    return ["\n".join(lines)]


def take_in(messages: Iterable[str]) -> Tally:
    tally, remaining = Tally(), iter(messages)
    while batch := list(itertools.islice(remaining, applying.BATCH_SIZE)):
        stored = storing.store(batch)
        applying.apply(stored.ids)
        states = list(
            Notification.objects.filter(pk__in=stored.ids).values_list("state", flat=True)
        )
        tally.read += len(batch)
        tally.new += stored.new
        tally.unreadable += stored.unreadable
        tally.unmatched += states.count(Notification.State.UNMATCHED)
        tally.failed += states.count(Notification.State.FAILED)
    watching.refresh_alerts()
    return tally
