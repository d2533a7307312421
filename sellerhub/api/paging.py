"""Reads one page of an export, in a time that does not depend on how far in the page is."""

import math
from typing import Any

from django.db.models import QuerySet

from sellerhub.ui.exports import Export

Position = tuple[int, int]

FIRST_SPAN, GREATEST_GROWTH = 25, 8


def page(
    export: Export, rows: QuerySet, after: Position, length: int
) -> tuple[list[Any], Position | None]:
    """The records that follow `after`, and the position of their last if there are more.

    One row may give many records, as a PO does, or none. So rows are read in spans of their keys,
    each sized by how many records the one before gave.
    """
    rows = rows.order_by("pk").select_related(export.related)
    found: list[Any] = []
    start, size = after[0], FIRST_SPAN
    while True:
        rest = rows.filter(pk__gte=start)
        end = next(iter(rest.values_list("pk", flat=True)[size : size + 1]), None)
        records = export.records(rest if end is None else rest.filter(pk__lt=end))
        new = sorted((one for one in records if export.position(one) > after), key=export.position)
        found += new
        if len(found) > length:
            return found[:length], export.position(found[length - 1])
        if end is None:
            return found, None
        growth = (length + 1 - len(found)) / len(new) if new else GREATEST_GROWTH
        start, size = end, math.ceil(size * min(growth, GREATEST_GROWTH))
