"""Sources other than Amazon. Each stores its own rows by `storing.keep`, with their account."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from notifications import catalogue
from notifications.models import Notification


@dataclass(frozen=True, kw_only=True)
class Source:
    name: str
    # Gets a whole batch, in a transaction, and must bear seeing a row again.
    apply: Callable[[Sequence[Notification]], None]
    describe: Callable[[Notification], tuple[str, str]]  # its subject and its summary
    label: Callable[[str], str]  # a type's name, for people
    # A template for the row's page, shown above the raw body, and its context.
    details: Callable[[Notification], tuple[str, dict[str, Any]]]


SOURCES: dict[str, Source] = {}


def register(source: Source) -> None:
    SOURCES[source.name] = source


def label_of(source: str, type_name: str) -> str:
    known = SOURCES.get(source)
    return known.label(type_name) if known else catalogue.kind_of(type_name).label
