"""What apps add to the shared pages, from `AppConfig.ready()`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any


@dataclass(frozen=True, kw_only=True)
class NavItem:
    label: str
    url_name: str
    icon: str
    order: int
    account_kind: str = ""  # shown only once there is such an account
    count: Callable[[], int] | None = None
    urgent: bool = False  # its count is red, and goes into the tab's title


@dataclass(frozen=True, kw_only=True)
class Panel:
    """A section of Today. Its template gets `rows` and `total`; without rows it is left out."""

    template: str
    rows: Callable[[], Any]  # a queryset, most pressing first
    order: int
    alert_kinds: Sequence[str] = ()  # those that it shows, so that they are not listed twice


@dataclass(frozen=True)
class Hit:
    kind: str
    title: str
    detail: str
    link: str
    exact: bool


@dataclass(frozen=True, kw_only=True)
class Check:
    """Something that has to keep succeeding."""

    label: str
    owner: str = ""
    last_success_at: datetime | None
    error: str = ""
    is_stale: bool


NAVIGATION: list[NavItem] = []
PANELS: list[Panel] = []
SEARCHES: list[Callable[[str, int], list[Hit]]] = []
CHECKS: list[Callable[[], list[Check]]] = []
# Sections of Connections: a template, and its context.
CONNECTIONS: list[tuple[str, Callable[[], dict[str, Any]]]] = []
