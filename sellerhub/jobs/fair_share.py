"""Keeps one account from taking every worker, as it would if its calls never answered."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import cast

from django.conf import settings

from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import JOBS, Slot


def to_queue(due: Collection[Slot], *, rows: Iterable[Slot], lost_by: datetime) -> Iterator[Slot]:
    """Yield the due jobs that get a task now, oldest first. `rows` has every job, due or not."""
    most = max(1, cast(int, settings.Q_CLUSTER["workers"]) - 1)
    busy = {row for row in rows if row.leased_until or (row.queued_until or lost_by) > lost_by}
    taken = Counter(row.account_id for row in busy if _counts(row))
    for row in _oldest_first(due):
        if row not in busy and not (_counts(row) and taken[row.account_id] >= most):
            taken[row.account_id] += _counts(row)
            yield row


def _oldest_first(due: Collection[Slot]) -> list[Slot]:
    """Sort by how long each job has waited.

    Every `wake` sets `due_at` to now, so a job that is woken often would never be the oldest. It
    therefore counts from when it would have been due anyway, if that is earlier.
    """
    working = JobState.objects.filter(pk__in=[row.pk for row in due], failures=0)
    last_success = dict(working.values_list("pk", "last_success_at"))

    def due_since(row: Slot) -> datetime:
        return min(row.due_at, (last_success.get(row.pk) or row.due_at) + JOBS[row.job].every)

    return sorted(due, key=due_since)


def _counts(row: Slot) -> bool:
    return row.account_id is not None and not JOBS[row.job].urgent
