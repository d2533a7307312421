"""Deriving an order's state from its observations.

The functions are pure, and their result does not depend on the order in which observations arrived.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from django.db import models

from seller_orders.facts import (
    ENDED,
    RELEASED,
    Channel,
    Facts,
    ItemFacts,
    Source,
    Status,
    known_fields,
    to_json,
)
from sellerhub.text import digest

_LONG_AGO = datetime.min.replace(tzinfo=UTC)
_NO_FACTS = Facts()
_TRUST = {source: rank for rank, source in enumerate(Source.values)}
_PROGRESS = {status: rank for rank, status in enumerate(Status.values)}


class RequestOutcome(models.TextChoices):
    """Whether a buyer's cancel request is open and, if it is not, how it ended."""

    OPEN = "open"
    CANCELLED = "cancelled"
    SHIPPED = "shipped"
    WITHDRAWN = "withdrawn"
    AMAZON = "amazon", "Amazon fulfils it"


@dataclass(frozen=True)
class Snapshot:
    """The content of one observation: what its source said about the order at one time."""

    at: datetime | None  # the event's own time
    source: str
    facts: Facts


@dataclass(frozen=True)
class Request:
    outcome: RequestOutcome
    requested_at: datetime | None
    closed_at: datetime | None


@dataclass(frozen=True)
class State:
    """Everything that is derived from an order's observations."""

    facts: Facts
    changed_at: datetime | None
    request: Request | None
    ended_at: datetime | None


def sort_key(snapshot: Snapshot) -> tuple[datetime, int, int, bool, str]:
    """Sort by event time, with tie-breakers that never depend on the order of arrival."""
    return (
        snapshot.at or _LONG_AGO,
        _TRUST[snapshot.source],
        _PROGRESS.get(snapshot.facts.status, -1),
        snapshot.facts.asks_to_cancel,  # a false alarm costs less than a missed cancel
        digest(json.dumps(to_json(snapshot.facts), sort_keys=True)),
    )


def fold(observations: Iterable[Snapshot]) -> State:
    """Merge the observations from oldest to newest, and track the buyer's request through them."""
    known, is_asked = _NO_FACTS, False
    request: Request | None = None
    ordered = _sorted(list(observations))
    for snapshot in ordered:
        known = _merge(known, snapshot.facts)
        was_asked, is_asked = is_asked, known.asks_to_cancel
        if not (was_asked or is_asked):
            continue
        outcome = _outcome(known)
        closed_at = None if outcome == RequestOutcome.OPEN else snapshot.at
        if not was_asked:
            request = Request(outcome, snapshot.at, closed_at)
        elif request and outcome != request.outcome:
            request = Request(outcome, request.requested_at, closed_at)
    return State(known, ordered[-1].at if ordered else None, request, _ended_at(ordered, known))


def overruled_fixes(history: Mapping[str, Snapshot], incoming: Snapshot) -> list[str]:
    """Return the keys of the fixes that contradict Amazon's snapshot but would sort after it."""
    fixes = {key: snapshot for key, snapshot in history.items() if snapshot.source == Source.FIX}
    if not fixes or incoming.source == Source.FIX:
        return []
    at = incoming.at or _LONG_AGO
    known = (
        snapshot.at or _LONG_AGO for snapshot in history.values() if snapshot.source != Source.FIX
    )
    # A read is always current. A notification may be a repeat or late, and then overrules nothing.
    if incoming.source == Source.NOTIFICATION and at <= max(known, default=_LONG_AGO):
        return []
    return [
        key
        for key, fix in fixes.items()
        if (fix.at or _LONG_AGO) >= at and fix.facts.contradicts(incoming.facts)
    ]


def _ended_at(ordered: list[Snapshot], known: Facts) -> datetime | None:
    """Return when the order was first seen shipped or cancelled, if it was also seen released.

    An order that is only ever seen as shipped carries the time of its last change, which may be
    its delivery.
    """
    if known.status not in ENDED or not any(one.facts.status in RELEASED for one in ordered):
        return None
    return next((one.at for one in ordered if one.at and one.facts.status == known.status), None)


def _sorted(observations: list[Snapshot]) -> list[Snapshot]:
    """Sort the snapshots. `sort_key` is slow, so it is used only if two times are equal."""
    by_time = {snapshot.at or _LONG_AGO: snapshot for snapshot in observations}
    if len(by_time) < len(observations):
        return sorted(observations, key=sort_key)
    return [by_time[at] for at in sorted(by_time)]


def _merge(known: Facts, incoming: Facts) -> Facts:
    """Overwrite the known facts with the fields that the newer ones mention."""
    items: dict[str, ItemFacts] = {item.item_id: item for item in known.items}
    for item in incoming.items:
        earlier = items.get(item.item_id)
        items[item.item_id] = ItemFacts(**vars(earlier) | known_fields(item)) if earlier else item
    if known is _NO_FACTS and len(items) == len(incoming.items):
        return incoming
    return Facts(**vars(known) | known_fields(incoming) | {"items": tuple(items.values())})


def _outcome(known: Facts) -> RequestOutcome:
    if known.status in (Status.CANCELLED, Status.SHIPPED):
        return RequestOutcome(known.status)
    if not known.asks_to_cancel:
        return RequestOutcome.WITHDRAWN
    # Until the channel is known, the order counts as the seller's to stop.
    return RequestOutcome.AMAZON if known.channel == Channel.AMAZON else RequestOutcome.OPEN
