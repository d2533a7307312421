"""Template tags, available in every template. An unknown value shows as a dash, never as zero."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal

from django import template
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import get_text_list

from sellerhub.ui import words

register = template.Library()

UNKNOWN = "—"
SOON = timedelta(hours=4)


def _time(when: datetime, text: str, style: str = "") -> SafeString:
    local = timezone.localtime(when)
    title = f"{local:%a} {local.day} {local:%b %Y, %H:%M:%S %Z}"
    # Nothing here comes from outside, and a list has too many times to escape each part of them.
    return mark_safe(
        f'<time class="{style}" datetime="{when.isoformat()}" title="{title}">{text}</time>'
    )


def _day(when: datetime) -> str:
    local = timezone.localtime(when)
    return words.day(local, year=local.year != timezone.now().astimezone(local.tzinfo).year)


@register.filter
def day(when: datetime | None) -> str:
    return _time(when, _day(when)) if when else UNKNOWN


@register.filter
def until(start: datetime | None, end: datetime | None) -> str:
    """A range of days that names its month and year once: "2 to 7 Jan", or "30 Jan to 4 Feb"."""
    if not (start and end):
        return format_html("{} to {}", day(start), day(end)) if start or end else UNKNOWN
    first, last = timezone.localdate(start), timezone.localdate(end)
    if first == last:
        return day(end)
    opening = str(first.day) if first.replace(day=1) == last.replace(day=1) else words.day(first)
    return format_html("{} to {}", _time(start, opening), day(end))


@register.filter
def moment(when: datetime | None) -> str:
    return _time(when, f"{_day(when)}, {timezone.localtime(when):%H:%M}") if when else UNKNOWN


@register.filter
def at(when: datetime) -> str:
    """For the middle of a sentence: "at 14:02" today, else "on 3 May at 14:02"."""
    local = timezone.localtime(when)
    date = "" if local.date() == timezone.localdate() else f"on {_day(when)} "
    return _time(when, f"{date}at {local:%H:%M}")


@register.filter
def ago(when: datetime | None) -> str:
    if not when:
        return UNKNOWN
    age = timezone.now() - when
    if abs(age) < timedelta(minutes=1):
        return _time(when, "just now")
    return _time(when, f"{words.duration(age)} ago") if age > timedelta() else moment(when)


@register.filter
def deadline(when: datetime | None) -> str:
    if not when:
        return UNKNOWN
    left = when - timezone.now()
    text = f"{words.duration(left)} {'left' if left > timedelta() else 'late'}"
    return _time(when, text, "urgent" if left < SOON else "")


@register.filter
def number(value: int | None) -> str:
    return UNKNOWN if value is None or isinstance(value, str) else f"{value:,}"


@register.filter
def money(amount: Decimal | None, currency: str) -> str:
    return f"{amount:,f} {currency}".strip() if isinstance(amount, Decimal) else UNKNOWN


@register.filter
def counted(value: int, noun: str) -> str:
    return words.count(value, *noun.split(","))


@register.filter
def spaced(name: str) -> str:
    return words.spaced(name).capitalize()


@register.filter
def listed(names: Sequence[str]) -> str:
    return get_text_list(list(names), "and")


@register.simple_tag
def badge(text: str, tone: str = "") -> SafeString:
    """`tone` is good, warn, act or busy. Red is for "act" alone."""
    return format_html('<span class="badge {}">{}</span>', tone, text)


@register.simple_tag
def icon(name: str) -> SafeString:
    return format_html('<svg class="icon" aria-hidden="true"><use href="#icon-{}"/></svg>', name)
