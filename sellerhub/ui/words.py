"""Formats counts, lists of names, money, durations and dates as readable text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal

from django.utils import timezone

_WITHOUT_CENTS = {"CLP", "ISK", "JPY", "KRW", "VND"}


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def first_few(names: Sequence[str], shown: int = 3) -> str:
    """Such as "A, B, C and 20 more"."""
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more


def some(noun: str, names: Iterable[str]) -> str:
    """Such as "carton 3", or "cartons 1, 2, 3, 4, 5 and 20 more". Empty if there are none."""
    every = list(dict.fromkeys(names))
    return f"{noun}{'s' if every[1:] else ''} {first_few(every, 5)}" if every else ""


def places(currency: str) -> int:
    return 0 if currency.upper() in _WITHOUT_CENTS else 2


def amount(value: Decimal, currency: str) -> str:
    """A sum of money, rounded half up to the currency's smallest coin."""
    coins = value.scaleb(places(currency)).to_integral_value(ROUND_HALF_UP)
    return f"{coins.scaleb(-places(currency)):,.{places(currency)}f} {currency}".strip()


def amounts(by_currency: Mapping[str, Decimal]) -> list[str]:
    """Each currency's sum, leaving out those that are zero."""
    return [amount(value, currency) for currency, value in sorted(by_currency.items()) if value]


def duration(length: timedelta) -> str:
    minutes = int(abs(length).total_seconds() // 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days} d {hours} h" if hours and days < 7 else f"{days} d"
    if hours:
        return f"{hours} h {minutes} min" if minutes else f"{hours} h"
    return f"{minutes} min" if minutes else "under a minute"


def day(when: date, *, year: bool = False) -> str:
    return f"{when.day} {when:%b %Y}" if year else f"{when.day} {when:%b}"


def since(moment: datetime) -> str:
    return f"{duration(timezone.now() - moment)} ago"


def shorten(text: str, length: int = 200) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"


def spaced(name: str) -> str:
    """RushOrder and RUSH_ORDER both become "rush order"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower()
