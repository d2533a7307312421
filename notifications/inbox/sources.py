"""The registry of message sources other than Amazon, such as Kibo.

Each source stores its own rows with `store.keep`, with their account already set.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from notifications import catalogue
from notifications.models import Notification
from notifications.models.inbox import NotificationQuerySet, exact_match
from sellerhub.ui import searching


@dataclass(frozen=True, kw_only=True)
class Source:
    """How the inbox applies, describes, shows and searches one source's messages."""

    name: str
    # Gets a whole batch, in a transaction, and must be safe to run on a row twice.
    apply: Callable[[Sequence[Notification]], None]
    describe: Callable[[Notification], tuple[str, str]]  # its subject and its summary
    label: Callable[[str], str]  # a type's name, for people
    # A template for the row's page, shown above the raw body, and its context.
    details: Callable[[Notification], tuple[str, dict[str, Any]]]
    # Finds its rows by something that only the source knows, such as an order number.
    search: Callable[[str], QuerySet[Notification]]


SOURCES: dict[str, Source] = {}


def register(source: Source) -> None:
    SOURCES[source.name] = source


def search(rows: NotificationQuerySet, text: str) -> QuerySet[Notification]:
    """Search the Inbox, including the rows that another source finds for this text."""
    known = [source.search(text).values("pk") for source in SOURCES.values()]
    if known := [keys for keys in known if searching.has_any(keys)]:
        named = Notification.objects.filter(exact_match(text)).values("pk")
        return rows.filter(pk__in=named.union(*known, all=True))
    return rows.search(text)


def label_of(source: str, type_name: str) -> str:
    known = SOURCES.get(source)
    return known.label(type_name) if known else catalogue.kind_of(type_name).label
