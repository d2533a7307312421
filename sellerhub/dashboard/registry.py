"""The registries through which apps add to the shared pages, each in its `register.py`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class NavItem:
    """A link in the navigation."""

    label: str
    url_name: str
    icon: str
    order: int
    account_kind: str = ""  # shown only once there is such an account
    applies: Callable[[set[str]], bool] = lambda _account_kinds: True
    count: Callable[[], int] | None = None
    urgent: bool = False  # its count is red, and goes into the tab's title


@dataclass(frozen=True, kw_only=True)
class Panel:
    """A section of Today. Its template gets `rows` and `total`; without rows it is left out."""

    template: str
    rows: Callable[[], Any]  # a queryset or a list, most pressing first
    order: int
    alert_kinds: Sequence[str] = ()  # alert kinds that it shows, which Today does not list again


@dataclass(frozen=True)
class Hit:
    """One search result. If exactly one is `exact`, the search opens it directly."""

    kind: str
    title: str
    detail: str
    link: str
    exact: bool


@dataclass(frozen=True, kw_only=True)
class Check:
    """The health of something that has to keep succeeding, such as a job or a queue."""

    label: str
    owner: str = ""
    last_success_at: datetime | None
    error: str = ""
    is_stale: bool

    @property
    def title(self) -> str:
        return f"“{self.label}” for {self.owner}" if self.owner else f"“{self.label}”"

    @property
    def badge(self) -> tuple[str, str]:
        """The label and tone of its state on Connections."""
        if self.is_stale:
            return "Stopped", "act"
        if self.error:
            return "Retrying", "warn"
        return ("Working", "good") if self.last_success_at else ("Starting", "busy")


@dataclass(frozen=True)
class Finding:
    """One line of the check-up."""

    level: Literal["ok", "warning", "problem"]
    text: str
    fix: str = ""  # every warning and problem names one


NAVIGATION: list[NavItem] = []
PANELS: list[Panel] = []
# Notices above Today's panels: a heading, and a function that returns the text, or "" to hide it.
NOTICES: list[tuple[str, Callable[[], str]]] = []
# Searches behind the search box, given the text and the maximum number of results.
SEARCHES: list[Callable[[str, int], list[Hit]]] = []
# Health checks besides those of jobs. They make no network calls.
CHECKS: list[Callable[[], list[Check]]] = []
# Sections of Connections: a template, and its context.
CONNECTIONS: list[tuple[str, Callable[[], dict[str, Any]]]] = []
# Parts of the check-up. They may call outside services, with a short time-out.
CHECKUPS: list[Callable[[], Iterable[Finding]]] = []
# Steps that fill the demo after its first sync, given the simulator's set-up and the demo's `url`.
DEMO_STEPS: list[Callable[[dict[str, Any]], None]] = []
