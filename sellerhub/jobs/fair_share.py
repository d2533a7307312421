"""Keeps one account from taking every worker, as it would if its calls never answered."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from operator import attrgetter
from typing import cast

from django.conf import settings

from sellerhub.jobs.registry import JOBS, Slot


def to_queue(due: Iterable[Slot], *, rows: Iterable[Slot], lost_by: datetime) -> Iterator[Slot]:
    """Yield the due jobs that get a task now, oldest first. `rows` has every job, due or not."""
    most = max(1, cast(int, settings.Q_CLUSTER["workers"]) - 1)
    busy = {row for row in rows if row.leased_until or (row.queued_until or lost_by) > lost_by}
    taken = Counter(row.account_id for row in busy if _counts(row))
    for row in sorted(due, key=attrgetter("due_at")):
        if row not in busy and not (_counts(row) and taken[row.account_id] >= most):
            taken[row.account_id] += _counts(row)
            yield row


def _counts(row: Slot) -> bool:
    return row.account_id is not None and not JOBS[row.job].urgent
