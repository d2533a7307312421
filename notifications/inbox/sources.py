"""Sources other than Amazon. Each stores its own rows by `storing.keep`, with their account."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from notifications import catalogue
from notifications.models import Notification
from notifications.models.inbox import NotificationQuerySet, naming
from sellerhub.ui import searching


@dataclass(frozen=True, kw_only=True)
class Source:
    name: str
    # Gets a whole batch, in a transaction, and must bear seeing a row again.
    apply: Callable[[Sequence[Notification]], None]
    describe: Callable[[Notification], tuple[str, str]]  # its subject and its summary
    label: Callable[[str], str]  # a type's name, for people
    # A template for the row's page, shown above the raw body, and its context.
    details: Callable[[Notification], tuple[str, dict[str, Any]]]
    # Its rows that a text names, by something that only the source knows, such as an order number.
    search: Callable[[str], QuerySet[Notification]]


SOURCES: dict[str, Source] = {}


def register(source: Source) -> None:
    SOURCES[source.name] = source


def search(rows: NotificationQuerySet, text: str) -> QuerySet[Notification]:
    """The Inbox's search: `rows.search`, and the rows that a source knows by this text."""
    known = [source.search(text).values("pk") for source in SOURCES.values()]
    if known := [keys for keys in known if searching.has_any(keys)]:
        named = Notification.objects.filter(naming(text)).values("pk")
        return rows.filter(pk__in=named.union(*known, all=True))
    return rows.search(text)


def label_of(source: str, type_name: str) -> str:
    known = SOURCES.get(source)
    return known.label(type_name) if known else catalogue.kind_of(type_name).label
