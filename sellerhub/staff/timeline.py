"""A subject's history: an app's events, merged with the audit log's entries."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from sellerhub.staff.models import AuditEntry
from sellerhub.subjects import Subject


@dataclass(frozen=True, kw_only=True)
class Event:
    at: datetime
    who: str
    text: str
    link: str = ""
    details: Sequence[str] = ()


def with_actions(subject: Subject, events: Iterable[Event]) -> list[Event]:
    """Merge the events with the subject's audit entries, newest first.

    Of two events at the same moment, the one given later counts as newer.
    """
    entries = AuditEntry.objects.about(subject).select_related("user").order_by("pk")
    actions = [Event(at=entry.at, who=entry.who, text=entry.text) for entry in entries]
    return sorted([*events, *actions], key=lambda event: event.at)[::-1]
