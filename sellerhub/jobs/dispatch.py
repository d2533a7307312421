"""Handing due jobs to django-q2. A task names a row, so a lost or repeated one does no harm."""

import logging
from datetime import timedelta
from typing import Any

from django.apps.registry import Apps
from django.db.models import Q
from django.utils import timezone
from django_q.tasks import async_task

from sellerhub.jobs import leases, registry, runner
from sellerhub.jobs.models import JobState

logger = logging.getLogger(__name__)

TURN_SECONDS = 20.0
# A task that has not started by then is taken for lost, and queued again.
PATIENCE = timedelta(minutes=2)


def dispatch() -> None:
    now = timezone.now()
    due = [state.pk for state in registry.states() if state.due_at <= now]
    waiting = JobState.objects.filter(
        Q(queued_until=None) | Q(queued_until__lt=now), leases.unleased(), due_at__lte=now
    )
    for state_id in waiting.filter(pk__in=due).order_by("due_at").values_list("pk", flat=True):
        if waiting.filter(pk=state_id).update(queued_until=now + PATIENCE):
            async_task(f"{__name__}.run_task", state_id)


def run_task(state_id: int) -> None:
    for state in registry.states():
        if state.pk == state_id and (error := runner.run(state, seconds=TURN_SECONDS).error):
            logger.warning("%s: %s", state, error)
    dispatch()  # what this run woke need not wait for the next tick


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
