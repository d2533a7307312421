"""Replays stored notifications, and dismisses their alerts. A replay is safe to repeat."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet

from notifications import alerts, catalogue, envelope
from notifications.catalogue import Description
from notifications.inbox import apply
from notifications.inbox.sources import SOURCES
from notifications.models import Keyword, Notification
from sellerhub.bulk import batches, in_turns, parts
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.subjects import Subject
from sellerhub.ui.words import count

State = Notification.State
INBOX = Subject(None, "inbox", "inbox")
MOST_NAMED = 10
DESCRIBED_AT_ONCE = 200


def replayable(queryset: QuerySet[Notification]) -> QuerySet[Notification]:
    return queryset.exclude(state=State.UNREADABLE).exclude(body=None)


@dataclass
class Tally:
    """The counts that a replay reports."""

    done: int = 0
    failed: int = 0
    unmatched: int = 0

    def add(self, ids: list[int]) -> None:
        states = Counter(Notification.objects.filter(pk__in=ids).values_list("state", flat=True))
        self.done += len(ids)
        self.failed += states[State.FAILED]
        self.unmatched += states[State.UNMATCHED]

    @property
    def level(self) -> int:
        """The level of the message that reports these counts."""
        if self.failed:
            return messages.ERROR
        return messages.SUCCESS if self.done and not self.unmatched else messages.WARNING

    def __str__(self) -> str:
        if not self.done:
            return "Nothing was replayed: tick messages that can be read."
        return " ".join([f"Replayed {count(self.done, 'message')}.", *self.problem_sentences()])

    def problem_sentences(self) -> list[str]:
        """A sentence for each way in which messages were not applied."""
        parts = []
        if self.failed:
            parts.append(f"{self.failed:,} failed: each one's page says why.")
        if self.unmatched:
            parts.append(f"{self.unmatched:,} matched no account.")
        return parts


def steps(queryset: QuerySet[Notification], *, user: User) -> Iterator[list[int]]:
    """Replay a batch at a time, yielding each one's ids when it is done."""
    for ids in in_turns(apply.batches(replayable(queryset))):
        _refresh_descriptions(ids)
        with transaction.atomic():
            rows = Notification.objects.filter(pk__in=ids)
            rows.update(state=State.PENDING, dismissed=False)
            text = f"Replayed {_describe_for_audit(rows, len(ids))}."
            audit.record(user=user, subject=INBOX, action="replayed", text=text)
        apply.apply(ids)
        alerts.refresh_alerts()
        yield ids


def replay(queryset: QuerySet[Notification], *, user: User) -> int:
    return sum(map(len, steps(queryset, user=user)))


def _describe_for_audit(rows: QuerySet[Notification], total: int) -> str:
    """Describe messages for the audit log: how many, and which the first few are."""
    first = rows.select_related(None).defer("body").order_by("pk")[:MOST_NAMED]
    names = [f"{row} about {row.subject}" if row.subject else str(row) for row in first]
    more = f", and {total - len(names):,} more" if total > len(names) else ""
    return f"{count(total, 'notification')}: {', '.join(names)}{more}"


def _refresh_descriptions(ids: list[int]) -> None:
    """Work out the subjects, summaries and keywords again, in case the catalogue has changed."""
    changed = []
    for row in Notification.objects.filter(pk__in=ids):
        if source := SOURCES.get(row.source):
            description = Description(*source.describe(row), keywords=row.keywords)
        else:
            description = catalogue.describe(envelope.read(row.text))
        if description != Description(row.subject, row.summary, row.keywords):
            row.subject, row.summary, row.keywords = (
                description.subject,
                description.summary,
                description.keywords,
            )
            changed.append(row)
    for batch in in_turns(batches(changed, DESCRIBED_AT_ONCE)):
        with transaction.atomic():
            Notification.objects.bulk_update(batch, ["subject", "summary", "keywords"])
            Keyword.objects.filter(notification__in=batch).delete()
            Keyword.objects.add({row.pk: row.keywords for row in batch})


def rematch(**_: Any) -> None:
    """Apply the unmatched messages again, after an account or subscription was added."""
    unmatched = Notification.objects.filter(state=State.UNMATCHED)
    if sum(part.update(state=State.PENDING) for part in parts(unmatched)):
        apply.apply_pending()
        alerts.refresh_alerts()


def dismiss(queryset: QuerySet[Notification], *, user: User) -> int:
    """Stop these messages from raising an alert, and return how many did. They are all kept."""
    total = 0
    for part in parts(queryset.filter(state__in=alerts.PROBLEM_STATES, dismissed=False)):
        with transaction.atomic():
            if found := part.count():
                text = f"Dismissed the alert for {_describe_for_audit(part, found)}."
                total += part.update(dismissed=True)
                audit.record(user=user, subject=INBOX, action="dismissed", text=text)
    alerts.refresh_alerts()
    return total
