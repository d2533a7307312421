"""Searching a table of any size in the same time.

A whole identifier is looked up in an index. Only if none is found is a part of one looked for,
and then among the latest rows.
"""

import functools
import operator
from typing import TypeVar

from django.db.models import Q, QuerySet, Value
from django.db.models.lookups import In

from sellerhub.indexes import Folded
from sellerhub.ui.filters import spellings

Rows = TypeVar("Rows", bound=QuerySet)

LATEST = 5_000
LIMIT_IN_WORDS = (
    f"A whole id or SKU is found however old it is; a part of one, among the latest {LATEST:,}."
)


def exactly(text: str, *fields: str) -> Q:
    """For indexed fields that hold one letter case, as Amazon's ids do."""
    wanted = {case for one in spellings(text) for case in (one, one.upper(), one.lower())}
    return functools.reduce(operator.or_, (Q(**{f"{field}__in": wanted}) for field in fields))


def in_any_case(text: str, field: str) -> Q:
    """For a field with an index on `Folded(field)`."""
    return Q(In(Folded(field), [Folded(Value(one)) for one in spellings(text)]))


def latest(rows: Rows) -> Rows:
    keys = rows.model._default_manager.order_by("-pk").values_list("pk", flat=True)
    if newest := keys[:1]:
        # Given both ends, either database reads this range and not the index that a list sorts by.
        rows = rows.filter(pk__range=(next(iter(keys[LATEST - 1 : LATEST]), 0), newest[0]))
    return rows


def whole_or_part(rows: Rows, *, whole: Q, part: Q) -> Rows:
    found = rows.filter(whole)
    return found if has_any(found) else latest(rows).filter(part)


def has_any(rows: QuerySet) -> bool:
    """Asked for just one row, PostgreSQL would hope to meet it soon, and pass the index by."""
    return rows.count() > 0
