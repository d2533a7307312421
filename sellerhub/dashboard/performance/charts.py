"""The data of a chart on Performance. Each app adds a provider in its `register.py`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any

from django.db.models import Case, When
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.ui import words
from sellerhub.ui.tags import UNKNOWN

BY_WEEK = "Week of"


class Weeks:
    """The weeks to chart. Each starts on Monday in the user's zone, and the last is the current."""

    def __init__(self, count: int, account: Account | None = None) -> None:
        today = timezone.localdate()
        self._zone = timezone.get_current_timezone()
        self._first = today - timedelta(days=today.weekday(), weeks=count - 1)
        mondays = (self._first + timedelta(weeks=week) for week in range(count))
        self.labels = [words.day(monday) for monday in mondays]
        self.start = datetime.combine(self._first, time(), self._zone)
        self.account = account  # None for all

    def index(self, moment: datetime) -> int:
        week = (moment.astimezone(self._zone).date() - self._first).days // 7
        return min(week, len(self.labels) - 1)

    def index_of(self, field: str) -> Case:
        """The same as `index`, as a database expression to group by."""
        last = len(self.labels) - 1
        ends = (self.start + timedelta(weeks=week + 1) for week in range(last))
        earlier = (When(**{f"{field}__lt": end}, then=week) for week, end in enumerate(ends))
        return Case(*earlier, default=last)


@dataclass(frozen=True)
class Series:
    name: str
    values: Sequence[Any]  # numbers, with None where there is no data
    show: Callable[[Any], str] = "{:,.0f}".format

    @property
    def texts(self) -> list[str]:
        return [UNKNOWN if value is None else self.show(value) for value in self.values]


def percent(name: str, parts: Sequence[int], wholes: Sequence[int]) -> Series:
    pairs = zip(parts, wholes, strict=True)
    shares = [100 * part / whole if whole else None for part, whole in pairs]
    return Series(name, shares, lambda share: f"{round(share, 1):g}%")


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    lead: str
    labels: Sequence[str]
    series: Sequence[Series]  # drawn
    details: Sequence[Series] = ()  # shown only in the chart's table
    by: str = BY_WEEK  # the heading of the labels' column
    top: int | None = None  # the top of the scale, if it is fixed
    unit: int = 1  # the scale's steps are multiples of it
    note: str = ""

    @property
    def columns(self) -> list[Series]:
        return [*self.series, *self.details]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(self.labels, *(series.texts for series in self.columns), strict=True))


PROVIDERS: list[Callable[[Weeks], list[Chart]]] = []
