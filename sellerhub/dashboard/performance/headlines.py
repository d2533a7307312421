"""The headline figures of Performance."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from sellerhub.ui.periods import Period
from sellerhub.ui.tags import UNKNOWN


@dataclass(frozen=True, kw_only=True)
class Headline:
    """One figure for one period. Its label pairs it with that of the period before."""

    label: str
    value: Any  # a number, or None if there is no data
    link: str  # the rows behind it
    show: Callable[[Any], str] = "{:,.0f}".format
    better: Literal["higher", "lower", ""] = ""
    note: str = ""  # such as a threshold

    @property
    def text(self) -> str:
        return UNKNOWN if self.value is None else self.show(self.value)


# It is called for the chosen period and for the one before, with queries limited to the chosen
# account. It returns the same labels for both, except for a currency that one of them lacks.
Provider = Callable[[Period], list[Headline]]


@dataclass(frozen=True)
class Comparison:
    now: Headline
    before: Headline | None  # None if that period has no data

    @property
    def change(self) -> tuple[str, str]:
        """The word and the tone of a badge, or two empty strings if there is nothing to compare."""
        now, before = self.now, self.before
        if not before or now.value is None:
            return "", ""
        if now.text == before.text:
            return "Same", ""
        has_risen = now.value > before.value
        if not now.better:
            return ("Up" if has_risen else "Down"), ""
        return ("Better", "good") if has_risen == (now.better == "higher") else ("Worse", "warn")


def compare(
    providers: Iterable[Provider], period: Period, period_before: Period
) -> list[Comparison]:
    """The figures for both periods. A provider that has no data in either is left out."""
    found = []
    for provider in providers:
        now = provider(period)
        before = {one.label: one for one in provider(period_before) if one.value is not None}
        if any(one.value for one in [*now, *before.values()]):
            found += [Comparison(one, before.get(one.label)) for one in now]
    return found
