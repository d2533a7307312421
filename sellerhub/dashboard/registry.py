"""The registries through which apps add to the shared pages, each in its `register.py`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Literal

from django.urls import reverse

from sellerhub.staff.roles import Role
from sellerhub.ui import words

SettingGroup = Literal["Connections", "Seller orders", "Purchase orders", "People and alerts"]


class Group(Enum):
    """The navigation's groups, one for each job, in order. The first and last have no heading."""

    OVERVIEW = "Overview"
    ORDERS = "Stop and ship orders"
    PURCHASE_ORDERS = "Acknowledge and ship POs"
    MONEY = "Get paid"
    OTHER = "Other"


@dataclass(frozen=True, kw_only=True, eq=False)
class NavItem:
    """A link in the navigation."""

    label: str
    url_name: str
    icon: str
    order: int
    group: Group = Group.OTHER
    hidden_from: Sequence[Role] = ()  # roles that have no work there. They can still open it.
    account_kind: str = ""  # shown only once there is such an account
    applies: Callable[[set[str]], bool] = lambda _account_kinds: True
    count: Callable[[], int] | None = None
    urgent: bool = False  # its count is red, and goes into the tab's title


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A link on the Settings page."""

    label: str
    about: str  # one short sentence on what is changed there
    url_name: str
    order: int
    group: SettingGroup
    account_kind: str = ""  # shown only once there is such an account
    administrators_only: bool = True


@dataclass(frozen=True)
class Tally:
    """How much work of one kind is waiting."""

    count: int
    value: Mapping[str, Decimal] = field(default_factory=dict)  # by currency
    deadline: datetime | None = None  # the soonest
    urgent: str = ""  # the part that cannot wait, such as "3 late"

    @property
    def amounts(self) -> list[str]:
        return words.amounts(self.value)


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A figure at the top of Today. It is polled, so `tally` makes a few cheap queries."""

    label: str
    url_name: str  # of a NavItem: the figure shows to those who are shown that
    query: str = ""  # the filter of that list, such as "stage=to-answer"
    order: int
    tally: Callable[[], Tally]
    leads_with_value: bool = False  # the money is shown large, in place of the count

    @property
    def url(self) -> str:
        return f"{reverse(self.url_name)}?{self.query}".removesuffix("?")


@dataclass(frozen=True, kw_only=True)
class Panel:
    """A section of Today, which is left out if it has no rows.

    Its template gets the first few `rows`, their `total`, and the `tally` and `url` of its figure.
    """

    template: str
    rows: Callable[[], Any]  # a queryset or a list, most pressing first
    order: int
    alert_kinds: Sequence[str] = ()  # alert kinds that it shows, which Today does not list again
    figure: Figure | None = None  # one that counts the same rows, and says if any is urgent
    urgent: bool = False  # all its rows are
    shows_all: bool = False  # its rows are already cut down to a few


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
SETTINGS: list[Setting] = []
# By URL name, the manual's page for a screen, such as "stock.md#pools". A screen that has none
# takes that of the NavItem or Setting that it is under.
HELP: dict[str, str] = {}
FIGURES: list[Figure] = []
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
