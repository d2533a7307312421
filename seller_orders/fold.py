"""An order's state as a pure function of its observations, whatever order they came in."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from django.db import models

from seller_orders.facts import Channel, Facts, ItemFacts, Source, Status, said, to_json
from sellerhub.outside import digest

_LONG_AGO = datetime.min.replace(tzinfo=UTC)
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
    known = Facts()
    request: Request | None = None
    ordered = list(observations)
    if len(ordered) > 1:
        ordered.sort(key=place)
    for seen in ordered:
        was_asked = known.asks_to_cancel
        known = _merge(known, seen.facts)
        outcome = _outcome(known)
        closed_at = None if outcome == Outcome.OPEN else seen.at
        if known.asks_to_cancel and not was_asked:
            request = Request(outcome, seen.at, closed_at)
        elif request and outcome != request.outcome and (was_asked or known.asks_to_cancel):
            request = Request(outcome, request.requested_at, closed_at)
    return State(known, ordered[-1].at if ordered else None, request)


def _merge(known: Facts, news: Facts) -> Facts:
    items: dict[str, ItemFacts] = {item.item_id: item for item in known.items}
    for item in news.items:
        earlier = items.get(item.item_id)
        items[item.item_id] = replace(earlier, **said(item)) if earlier else item
    return replace(known, **(said(news) | {"items": tuple(items.values())}))


def _outcome(known: Facts) -> Outcome:
    if known.status in (Status.CANCELLED, Status.SHIPPED):
        return Outcome(known.status)
    if not known.asks_to_cancel:
        return Outcome.WITHDRAWN
    # Until the channel is known, the order counts as the seller's to stop.
    return Outcome.AMAZON if known.channel == Channel.AMAZON else Outcome.OPEN
