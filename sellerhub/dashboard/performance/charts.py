"""The data of a chart on Performance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from itertools import pairwise, zip_longest
from typing import Any

from django.db.models import Case, When
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.ui import words
from sellerhub.ui.periods import Period
from sellerhub.ui.tags import UNKNOWN

BY_WEEK = "Week of"


@dataclass(frozen=True)
class Links:
    """The URLs of the rows behind a chart: all of them, and those of each of its labels."""

    whole: str
    each: Sequence[str] = ()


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
        self.period = Period(self.start, timezone.localtime(), account.name if account else "")

    @property
    def period_before(self) -> Period:
        """As many weeks before, cut off at the same point of the last, so that the two compare."""
        length = timedelta(weeks=len(self.labels))
        return replace(self.period, start=self.start - length, end=self.period.end - length)

    def links(self, url_name: str, **filters: str) -> Links:
        """Links to a list that has the filters `since` and `until`, for all weeks and for each."""
        starts = [self.start + timedelta(weeks=week) for week in range(len(self.labels) + 1)]
        weeks = (replace(self.period, start=start, end=end) for start, end in pairwise(starts))
        each = [week.link(url_name, **filters) for week in weeks]
        return Links(self.period.link(url_name, **filters), each)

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


def share(part: int, whole: int) -> float | None:
    """The part as a percentage, or None if there is no whole."""
    return 100 * part / whole if whole else None


def as_percent(value: float) -> str:
    return f"{round(value, 1):g}%"


def percent(name: str, parts: Sequence[int], wholes: Sequence[int]) -> Series:
    pairs = zip(parts, wholes, strict=True)
    return Series(name, [share(part, whole) for part, whole in pairs], as_percent)


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    lead: str
    labels: Sequence[str]
    series: Sequence[Series]  # drawn
    links: Links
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

    @property
    def linked_rows(self) -> list[tuple[tuple[str, ...], str | None]]:
        return list(zip_longest(self.rows, self.links.each))
