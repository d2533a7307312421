"""A listing's notifications in the order in which they happened."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from notifications import catalogue, envelope
from notifications.catalogue.kinds import marketplace_of
from notifications.catalogue.phrases import in_marketplace
from notifications.conditions import listing_links
from notifications.conditions.rules import BY_KIND
from notifications.listings.names import OFFER_TYPES, Mention
from notifications.models import Condition, Notification
from sellerhub.bulk import Among
from sellerhub.lenient_json import Node
from sellerhub.spapi.regions import MARKETPLACES

MOST_READ = 100  # of offer changes, and as many again of all other types
_PLACES = {in_marketplace(one): one for one in MARKETPLACES}
_PLACE = re.compile(rf"({'|'.join(_PLACES)})\b")


@dataclass(frozen=True)
class Entry:
    """One notification. Once its body has been pruned, only its summary is left."""

    row: Notification
    content: Node | None
    marketplace: str  # "" if it names none

    @property
    def at(self) -> datetime:
        return self.row.event_time or self.row.received_at

    @property
    def type(self) -> str:
        return catalogue.kind_of(self.row.type).name


def read(mentions: Sequence[Mention], conditions: Iterable[Condition]) -> list[Entry]:
    """Read the latest of these notifications and those behind the conditions, newest first."""
    offers = [one.pk for one in mentions if one.type in OFFER_TYPES]
    others = [one.pk for one in mentions if one.type not in OFFER_TYPES]
    deciding = {one.notification_id for one in conditions if one.notification_id}
    pks = {*offers[:MOST_READ], *others[:MOST_READ], *deciding}
    entries = map(entry_of, Notification.objects.filter(Among("pk", pks)))
    # Of two at the same time, the one that decided a condition counts as the later.
    return sorted(entries, key=lambda one: (one.at, one.row.pk in deciding, one.row.pk))[::-1]


def entry_of(row: Notification) -> Entry:
    if not row.is_replayable:
        place = _PLACE.search(row.summary.replace(row.subject, "", 1))
        return Entry(row, None, _PLACES[place[1]] if place else "")
    content = catalogue.kind_of(row.type).content(envelope.read(row.text).payload)
    return Entry(row, content, marketplace_of(content))


def latest(entries: Iterable[Entry], name: str, type_name: str) -> Entry | None:
    return next((one for one in entries if one.row.subject == name and one.type == type_name), None)


def without_repeats(entries: Iterable[Entry]) -> list[Entry]:
    """Keep only the earliest of consecutive notifications that say the same."""
    return [list(same)[-1] for _, same in groupby(entries, key=lambda one: one.row.summary)]


def began(
    condition: Condition, entries: Iterable[Entry], alerted: datetime | None
) -> datetime | None:
    """Return when a problem began: at the first of the unbroken run of events that report it.

    If the run's start is no longer kept, the time when its alert opened may be earlier.
    """
    name, _ = listing_links.split(condition.key)
    readers, start = BY_KIND[condition.kind].readers, condition.at
    for entry in entries:
        is_relevant = entry.row.subject == name and entry.type in readers
        if not is_relevant or (start and entry.at > start):
            continue
        if entry.content is None:
            if entry.row.summary != condition.text:
                break
            start = entry.at
        elif reading := readers[entry.type](entry.content):
            if not reading.is_bad:
                return start
            start = entry.at
    return min(filter(None, [start, alerted]), default=None)
