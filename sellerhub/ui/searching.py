"""Searches a table in a time that does not grow with its size.

The text is first looked up as a complete identifier, in an index. If that finds nothing, it is
searched for as a substring, but only in the latest rows.
"""

import functools
import operator

from django.db.models import Q, QuerySet, Value
from django.db.models.lookups import In

from sellerhub.indexes import Folded
from sellerhub.ui.filters import FEW_ROWS, Rows, by_keys, spellings

LATEST = 5_000
LIMIT_IN_WORDS = (
    "A whole id or SKU is found however old it is. Anything else is looked for only among the "
    f"latest {LATEST:,} records."
)


def exactly(text: str, *fields: str) -> Q:
    """Match indexed fields whose values are all upper or all lower case, as Amazon's ids are."""
    wanted = {case for one in spellings(text) for case in (one, one.upper(), one.lower())}
    return functools.reduce(operator.or_, (Q(**{f"{field}__in": wanted}) for field in fields))


def in_any_case(text: str, field: str) -> Q:
    """Match a field in any letter case. It needs an index on `Folded(field)`."""
    return Q(In(Folded(field), [Folded(Value(one)) for one in spellings(text)]))


def latest(rows: Rows) -> Rows:
    """Restrict the rows to the table's `LATEST` newest."""
    keys = rows.model._base_manager.order_by("-pk").values_list("pk", flat=True)
    if newest := keys[:1]:
        # With both ends given, both databases scan this range rather than the index that the list
        # sorts by.
        rows = rows.filter(pk__range=(next(iter(keys[LATEST - 1 : LATEST]), 0), newest[0]))
    return rows


def whole_or_part(rows: Rows, *, whole: Q, part: Q) -> Rows:
    found = rows.filter(whole)
    if (total := found.count()) > FEW_ROWS:
        return found
    return by_keys(rows, found if total else latest(rows).filter(part))


def has_any(rows: QuerySet) -> bool:
    """Like `exists()`, but always through the index.

    Asked for one row, PostgreSQL may scan the table in the hope of an early match.
    """
    return rows.count() > 0
