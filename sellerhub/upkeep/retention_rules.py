"""The registry of retention rules, and the periods that SELLERHUB_RETENTION gives them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet

from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission

POLICY_DAYS = 546  # 18 months at their shortest: Amazon's limit for non-personal data
LONG_DAYS = 540
MOST_DAYS = 36_500

_ENTRY = re.compile(r"([\w-]+)(?:\.([^=]+))?=([0-9]{1,9})d?", re.IGNORECASE)


def _delete(rows: QuerySet) -> None:
    rows.delete()


@dataclass(frozen=True, kw_only=True)
class Rule:
    """How one type of data expires and is deleted. Rules with the same name share one period."""

    name: str
    days: int = LONG_DAYS
    fewest_days: int = 1
    # The rows that are older than the given time, and that nothing open needs.
    expired: Callable[[datetime], QuerySet]
    remove: Callable[[QuerySet], object] = _delete
    batch_size: int = 200
    by_type: bool = False  # NAME.TYPE sets the period for the rows with that `type`


@dataclass(frozen=True)
class Period:
    name: str
    days: int
    rule: Rule
    rows: Q  # which of the rule's rows this period applies to


RULES: list[Rule] = []


def register(*rules: Rule) -> None:
    RULES.extend(rules)


def has_open_alert(kind: object, key: str) -> Exists:
    """Return a filter condition: the subject whose key is in column `key` has an open alert."""
    alerts = Alert.objects.open().filter(subject_kind=kind, subject_key=OuterRef(key))
    return Exists(alerts.filter(account=OuterRef("account")))


def live_submissions(before: datetime) -> QuerySet[Submission]:
    """Return the submissions whose subject must be kept: recent, unsent or still unconfirmed."""
    return Submission.objects.filter(
        Q(changed_at__gte=before)
        | Q(state__in=states.UNSENT)
        | Q(state__in=states.UNCONFIRMED, dismissed_at=None)
    )


def periods() -> list[Period]:
    chosen = _parse(settings.RETENTION)
    return [period for rule in RULES for period in _periods(rule, chosen)]


def _periods(rule: Rule, chosen: dict[tuple[str, str], int]) -> Iterator[Period]:
    others = Q()
    for (name, type_), days in chosen.items():
        if name == rule.name and type_:
            yield Period(f"{name}.{type_}", days, rule, Q(type__iexact=type_))
            others &= ~Q(type__iexact=type_)
    yield Period(rule.name, chosen.get((rule.name, ""), rule.days), rule, others)


def _parse(text: str) -> dict[tuple[str, str], int]:
    by_name = {rule.name: rule for rule in RULES}
    chosen: dict[tuple[str, str], int] = {}
    for entry in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", text))):
        if not (match := _ENTRY.fullmatch(entry)):
            raise _bad(entry, "write each like orders=365, in days, with commas between")
        name, type_ = match[1].lower().replace("_", "-"), (match[2] or "").upper()
        if not (rule := by_name.get(name)):
            raise _bad(entry, f"use one of {', '.join(sorted(by_name))}")
        if type_ and not rule.by_type:
            raise _bad(entry, f"{name} has no types, so write {name}={match[3]}")
        if not rule.fewest_days <= (days := int(match[3])) <= MOST_DAYS:
            raise _bad(entry, f"give {name} from {rule.fewest_days} to {MOST_DAYS} days")
        if chosen.setdefault((name, type_), days) != days:
            raise _bad(entry, "it is there twice, so take one out")
    return chosen


def _bad(entry: str, remedy: str) -> Problem:
    return Problem(f"SELLERHUB_RETENTION has {entry!r}: {remedy}.")
