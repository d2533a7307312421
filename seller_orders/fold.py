"""An order's state as a pure function of its observations, whatever order they came in."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from django.db import models

from seller_orders.facts import Channel, Facts, ItemFacts, Source, Status, said, to_json
from sellerhub.text import digest

_LONG_AGO = datetime.min.replace(tzinfo=UTC)
_NOTHING = Facts()
_TRUST = {source: rank for rank, source in enumerate(Source.values)}
_PROGRESS = {status: rank for rank, status in enumerate(Status.values)}


class Outcome(models.TextChoices):
    OPEN = "open"
    CANCELLED = "cancelled"
    SHIPPED = "shipped"
    WITHDRAWN = "withdrawn"
    AMAZON = "amazon", "Amazon fulfils it"


@dataclass(frozen=True)
class Seen:
    at: datetime | None  # the event's own time
    source: str
    facts: Facts


@dataclass(frozen=True)
class Request:
    outcome: Outcome
    requested_at: datetime | None
    closed_at: datetime | None


@dataclass(frozen=True)
class State:
    facts: Facts
    changed_at: datetime | None
    request: Request | None


def place(seen: Seen) -> tuple[datetime, int, int, bool, str]:
    return (
        seen.at or _LONG_AGO,
        _TRUST[seen.source],
        _PROGRESS.get(seen.facts.status, -1),
        seen.facts.asks_to_cancel,  # a false alarm costs less than a missed cancel
        digest(json.dumps(to_json(seen.facts), sort_keys=True)),
    )


def fold(observations: Iterable[Seen]) -> State:
    known, is_asked = _NOTHING, False
    request: Request | None = None
    ordered = _in_order(list(observations))
    for seen in ordered:
        known = _merge(known, seen.facts)
        was_asked, is_asked = is_asked, known.asks_to_cancel
        if not (was_asked or is_asked):
            continue
        outcome = _outcome(known)
        closed_at = None if outcome == Outcome.OPEN else seen.at
        if not was_asked:
            request = Request(outcome, seen.at, closed_at)
        elif request and outcome != request.outcome:
            request = Request(outcome, request.requested_at, closed_at)
    return State(known, ordered[-1].at if ordered else None, request)


def overruled_fixes(history: Mapping[str, Seen], news: Seen) -> list[str]:
    """The keys of the fixes that contradict Amazon's news, and that are dated after it."""
    fixes = {key: seen for key, seen in history.items() if seen.source == Source.FIX}
    if not fixes or news.source == Source.FIX:
        return []
    at = news.at or _LONG_AGO
    known = (seen.at or _LONG_AGO for seen in history.values() if seen.source != Source.FIX)
    # A read says how things stand now. A notification may be a repeat, or have come late.
    if news.source == Source.NOTIFICATION and at <= max(known, default=_LONG_AGO):
        return []
    return [
        key
        for key, fix in fixes.items()
        if (fix.at or _LONG_AGO) >= at and fix.facts.contradicts(news.facts)
    ]


def _in_order(observations: list[Seen]) -> list[Seen]:
    """`place` is slow, and needed only where times tie."""
    by_time = {seen.at or _LONG_AGO: seen for seen in observations}
    if len(by_time) < len(observations):
        return sorted(observations, key=place)
    return [by_time[at] for at in sorted(by_time)]


def _merge(known: Facts, news: Facts) -> Facts:
    items: dict[str, ItemFacts] = {item.item_id: item for item in known.items}
    for item in news.items:
        earlier = items.get(item.item_id)
        items[item.item_id] = ItemFacts(**vars(earlier) | said(item)) if earlier else item
    return Facts(**vars(known) | said(news) | {"items": tuple(items.values())})


def _outcome(known: Facts) -> Outcome:
    if known.status in (Status.CANCELLED, Status.SHIPPED):
        return Outcome(known.status)
    if not known.asks_to_cancel:
        return Outcome.WITHDRAWN
    # Until the channel is known, the order counts as the seller's to stop.
    return Outcome.AMAZON if known.channel == Channel.AMAZON else Outcome.OPEN
