"""Handing due jobs to django-q2. A task names a row, so a lost or repeated one does no harm."""

import logging
from datetime import timedelta
from operator import attrgetter
from typing import Any

from django.apps.registry import Apps
from django.utils import timezone
from django_q.models import OrmQ
from django_q.tasks import async_task

from sellerhub.db import PASSING_ERRORS
from sellerhub.jobs import clock, registry, runner
from sellerhub.jobs.models import JobState

logger = logging.getLogger(__name__)

# A task that has not started by then is taken for lost, and queued again.
PATIENCE = timedelta(minutes=2)
# The same once django-q2's table is empty: a cluster has fetched the task, and may have died since.
PATIENCE_ONCE_FETCHED = timedelta(seconds=5)
# An urgent job that the lane has not started by then goes to a worker after all.
LANE_PATIENCE = timedelta(seconds=5)


def dispatch(*, beside_lane: bool = False) -> None:
    """Called every second, so with nothing to do it makes two small queries and writes nothing."""
    rows = registry.timetable()
    if clock.recover_if_set_back(rows):
        rows = registry.timetable()
    if any(row.leased_until for row in rows):
        runner.recover()
    now = timezone.now()
    urgent_by = now - LANE_PATIENCE if beside_lane else now
    due = [
        row
        for row in rows
        if row.due_at <= (urgent_by if registry.JOBS[row.job].urgent else now)
        and not row.leased_until
    ]
    lost_by = now
    if any(row.queued_until for row in due) and not OrmQ.objects.filter(lock__lte=now).exists():
        lost_by += PATIENCE - PATIENCE_ONCE_FETCHED
    for row in sorted(due, key=attrgetter("due_at")):
        if row.queued_until and row.queued_until > lost_by:
            continue
        unchanged = JobState.objects.filter(
            pk=row.pk, queued_until=row.queued_until, leased_until=None, due_at__lte=now
        )
        if unchanged.update(queued_until=now + PATIENCE):
            async_task(f"{__name__}.run_task", row.pk)


def run_task(state_id: int) -> None:
    try:
        state = JobState.objects.filter(pk=state_id).first()
        if state and registry.is_wanted(state):  # its account may have been paused meanwhile
            outcome = runner.run(state, seconds=runner.TURN_SECONDS)
            if outcome.error:
                logger.warning("%s: %s", state, outcome.error)
        dispatch()  # what this run woke need not wait for the next tick
    except PASSING_ERRORS as error:
        logger.warning("The database cannot be used: %s", error)


def keep_schedule(*, using: str, apps: Apps | None = None, **_: Any) -> None:
    """The one schedule that django-q2 holds. It lets `qcluster` work without `serve`."""
    from django.apps import apps as installed

    try:
        schedules = (apps or installed).get_model("django_q", "Schedule").objects.using(using)
    except LookupError:
        return  # only some apps were migrated
    if not schedules.filter(func=f"{__name__}.dispatch").exists():
        schedules.create(
            name="Start due jobs", func=f"{__name__}.dispatch", schedule_type="I", minutes=1
        )
