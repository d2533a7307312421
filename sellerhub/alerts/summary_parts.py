"""What the daily summary says. Each app adds its parts in its `register.py`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sellerhub.ui.periods import Period


class SummaryLine(NamedTuple):
    text: str  # such as "Late orders: 3". With nothing to report, it ends in "none".
    link: str  # the path of the list behind it


@dataclass(frozen=True, kw_only=True)
class Part:
    order: int
    account_kind: str  # left out for a channel that sees no such account
    # Given the time since the last summary, with queries limited to the channel's accounts.
    lines: Callable[[Period], Iterable[SummaryLine]]


PARTS: list[Part] = []
