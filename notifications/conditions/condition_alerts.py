"""Opens and closes the alerts for conditions, such as a listing that is not buyable.

The latest event about a thing decides on its alert, whatever order the events arrive in.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any

from django.urls import reverse

from notifications import catalogue
from notifications.conditions import listing_links
from notifications.conditions.rules import BY_KIND, LISTING_KINDS, RULES, Reading
from notifications.inbox.apply import Message
from notifications.models import Condition
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.db import upsert
from sellerhub.subjects import Subject
from sellerhub.text import as_key

_LONG_AGO = datetime.min.replace(tzinfo=UTC)


def _rank(condition: Condition) -> tuple[datetime, bool, str]:
    """Order conditions by their event's time. At the same time, the bad one wins."""
    return condition.at or _LONG_AGO, condition.is_bad, condition.text


def _latest_conditions(messages: Sequence[Message]) -> dict[Subject, Condition]:
    """Return the latest condition that these messages report for each subject."""
    latest: dict[Subject, Condition] = {}
    for message in messages:
        name = catalogue.kind_of(message.envelope.type).name
        for rule in RULES:
            reading = rule.readers[name](message.content) if name in rule.readers else None
            if reading:
                condition = Condition(
                    account_id=message.account_id,
                    kind=rule.kind,
                    key=as_key(reading.key),
                    is_bad=reading.is_bad,
                    at=message.envelope.event_time,
                    text=_text(reading, message),
                    notification_id=message.pk,
                )
                if rule.is_loss and not reading.is_bad:
                    condition.good_at = condition.at
                known = latest.get(condition.subject, condition)
                latest[condition.subject] = _merged(known, condition) or known
    return latest


def _text(reading: Reading, message: Message) -> str:
    return (reading.text or catalogue.describe(message.envelope).summary) if reading.is_bad else ""


def _merged(known: Condition, incoming: Condition) -> Condition | None:
    """Return the condition after one more event, or None if the event changes nothing."""
    good_at = max(filter(None, [known.good_at, incoming.good_at]), default=None)
    winner = max(known, incoming, key=_rank)
    if winner is known and good_at == known.good_at:
        return None
    is_same_loss = BY_KIND[known.kind].is_loss and good_at == known.good_at
    winner.dismissed = known.dismissed and (is_same_loss or winner is known)
    winner.pk, winner.good_at = None, good_at  # it is saved by its unique key
    return winner


def handle(messages: Sequence[Message]) -> None:
    """Store the conditions that these messages report, and open or close their alerts."""
    if not (latest := _latest_conditions(messages)):
        return
    # Insert missing rows first, so that every condition has a row to lock.
    blanks = (
        Condition(account_id=one.account_id, kind=one.kind, key=one.key)
        for _, one in sorted(latest.items())
    )
    Condition.objects.bulk_create(blanks, ignore_conflicts=True)
    stored = Condition.objects.filter(key__in={one.key for one in latest}).order_by("pk")
    newer = [
        merged
        for row in stored.select_for_update()
        if row.subject in latest and (merged := _merged(row, latest[row.subject]))
    ]
    changed = ["is_bad", "at", "text", "notification", "good_at", "dismissed"]
    upsert(newer, unique=["key", "kind", "account"], update=changed)
    by_kind = defaultdict(list)
    for condition in newer:
        by_kind[condition.kind].append(condition)
    for kind, conditions in by_kind.items():
        reconcile(kind, _causes(conditions), among={one.subject for one in conditions})


def _causes(conditions: Iterable[Condition]) -> list[Cause]:
    return [
        Cause(one.subject, one.text, _link(one))
        for one in conditions
        if is_problem(one) and not one.dismissed
    ]


def is_problem(condition: Condition) -> bool:
    return condition.is_bad and (bool(condition.good_at) or not BY_KIND[condition.kind].is_loss)


def _link(condition: Condition) -> str:
    if condition.kind in LISTING_KINDS:
        return listing_links.url(condition.account_id, *listing_links.split(condition.key))
    return reverse("notification", args=[condition.notification_id])


def reopen_alerts(kind: str, **_: Any) -> None:
    """Reopen the alerts that still apply, after their kind was switched back on."""
    still_bad = Condition.objects.filter(kind=kind, is_bad=True, dismissed=False)
    reconcile(kind, _causes(still_bad.exclude(notification=None)), among=())


def dismiss(subjects: Sequence[Subject]) -> None:
    """Mark conditions as dismissed, so that only a later event raises their alerts again."""
    wanted = set(subjects)
    rows = Condition.objects.filter(key__in={subject.key for subject in wanted})
    Condition.objects.filter(pk__in=[row.pk for row in rows if row.subject in wanted]).update(
        dismissed=True
    )
