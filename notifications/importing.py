"""Notifications from a file, stored and applied as from the queue."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TextIO

from notifications import applying, storing, watching
from notifications.models import Notification
from sellerhub.outside import Node

LONGEST_LINE = 8 * 2**20  # characters; SQS allows a message 1 MiB
LARGEST_BATCH = 16 * 2**20


@dataclass
class Tally:
    read: int = 0
    new: int = 0
    unreadable: int = 0
    unmatched: int = 0
    failed: int = 0


def lines_of(file: TextIO, too_long: list[int]) -> Iterator[str]:
    """A line over the limit is passed over without being held, and its number is noted."""
    for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
        if len(line) < LONGEST_LINE or line.endswith("\n"):
            yield line
            continue
        too_long.append(number)
        while line and not line.endswith("\n"):
            line = file.readline(LONGEST_LINE)


def _batches(messages: Iterable[str]) -> Iterator[list[str]]:
    batch, size = [], 0
    for message in messages:
        batch.append(message)
        size += len(message)
        if len(batch) == applying.BATCH_SIZE or size > LARGEST_BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def bodies(lines: Iterable[str]) -> Iterator[str]:
    """One body a line. An object that an editor has spread over lines counts as one, too."""
    held: list[str] = []
    size = 0
    for raw in lines:
        size = size + len(raw) if held else 0
        line = raw.rstrip("\r\n").lstrip("\ufeff")
        if held and (line.startswith("{") or size > LONGEST_LINE):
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
    tally = Tally()
    for batch in _batches(messages):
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
