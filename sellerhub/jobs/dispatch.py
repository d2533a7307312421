"""Hands due jobs to django-q2.

A task holds only the id of a job's row, so a lost or repeated task does no harm.
"""

import logging
from datetime import datetime, timedelta
from typing import Any

from django.apps.registry import Apps
from django.db.models import Min
from django.utils import timezone
from django_q.models import OrmQ
from django_q.tasks import async_task

from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.jobs import clock, fair_share, idle, registry, runner
from sellerhub.jobs.models import JobState

logger = logging.getLogger(__name__)

# A task that has not started after this long is assumed lost, and queued again.
TASK_LOST_AFTER = timedelta(minutes=2)
# The shorter limit for a task that a cluster has fetched, since that cluster may have died.
FETCHED_TASK_LOST_AFTER = timedelta(seconds=5)
# An urgent job goes to an ordinary worker if the urgent lane has not started it after this long.
LANE_HEAD_START = timedelta(seconds=5)


def recover() -> list[registry.Slot]:
    """Put right what a clock that was set back, or a process that died, has left.

    Returns the timetable as it was before any lease was freed.
    """
    rows = registry.timetable()
    if clock.recover_if_set_back(rows):
        rows = registry.timetable()
    if any(row.leased_until for row in rows):
        runner.recover()
    return rows


def dispatch(*, beside_lane: bool = False) -> None:
    """Queue a django-q2 task for each job that is due.

    It is called every second, so when nothing is due it makes two small queries and no writes.
    """
    rows = recover()
    now = timezone.now()
    urgent_by = now - LANE_HEAD_START if beside_lane else now
    due = [
        row
        for row in rows
        if row.due_at <= (urgent_by if registry.JOBS[row.job].urgent else now)
        and not row.leased_until
    ]
    if idle.pass_over(row.job for row in due if not row.queued_until):
        still_due = set(JobState.objects.filter(due_at__lte=now).values_list("pk", flat=True))
        due = [row for row in due if row.pk in still_due]
    lost_by = _lost_by(now) if any(row.queued_until for row in due) else now
    for row in fair_share.to_queue(due, rows=rows, lost_by=lost_by):
        unchanged = JobState.objects.filter(
            pk=row.pk, queued_until=row.queued_until, leased_until=None, due_at__lte=now
        )
        if unchanged.update(queued_until=now + TASK_LOST_AFTER):
            async_task(f"{__name__}.run_task", row.pk)


def _lost_by(now: datetime) -> datetime:
    """Return the latest `queued_until` of a job whose task is assumed lost.

    Every task that is older than the oldest in django-q2's table has been fetched.
    """
    oldest = OrmQ.objects.filter(lock__lte=now).aggregate(at=Min("lock"))["at"] or now
    return max(now, oldest + TASK_LOST_AFTER - FETCHED_TASK_LOST_AFTER)


def run_task(state_id: int) -> None:
    """The django-q2 task: run one turn of a job."""
    try:
        state = JobState.objects.filter(pk=state_id).first()
        if state and registry.should_run(state):  # its account may have been paused meanwhile
            outcome = runner.run(state, seconds=runner.TURN_SECONDS)
            if outcome.error:
                logger.warning("%s: %s", state, outcome.error)
        dispatch()  # start the jobs that this run made due, without waiting for the next tick
    except TRANSIENT_ERRORS as error:
        logger.warning("The database cannot be used: %s", error)


def ensure_schedule(*, using: str, apps: Apps | None = None, **_: Any) -> None:
    """Create the django-q2 schedule that calls `dispatch`, so `qcluster` works without `serve`."""
    from django.apps import apps as installed

    try:
        schedules = (apps or installed).get_model("django_q", "Schedule").objects.using(using)
    except LookupError:
        return  # only some apps were migrated
    if not schedules.filter(func=f"{__name__}.dispatch").exists():
        schedules.create(
            name="Start due jobs", func=f"{__name__}.dispatch", schedule_type="I", minutes=1
        )
