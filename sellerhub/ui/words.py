"""Formats counts, durations and dates as readable text."""

import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal

from django.utils import timezone

_WITHOUT_CENTS = {"CLP", "ISK", "JPY", "KRW", "VND"}


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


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
