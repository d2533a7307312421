"""Whether data is still arriving, worked out on request from each job's last success."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.dashboard.registry import CHECKS, Check
from sellerhub.errors import without_commands
from sellerhub.jobs import registry
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import HEARTBEAT, Job

WORKER_ALLOWANCE = timedelta(minutes=3)
HIDDEN_ERROR = "Its last run failed: ask an administrator to look at Connections."


@dataclass(frozen=True)
class Health:
    checks: list[Check]
    needs_worker: bool  # False while everything is fed from files
    worker_is_silent: bool

    @property
    def stale(self) -> list[Check]:
        return [check for check in self.checks if check.is_stale] if self.needs_worker else []

    @property
    def failing(self) -> list[Check]:
        """The checks that are overdue, or whose last run failed."""
        return [check for check in self.checks if check.is_stale or check.error]


def is_overdue(since: datetime | None, *, every: timedelta, by_sync: bool) -> bool:
    """Whether work that should succeed `every` so often has gone too long since it last did."""
    allowance = every + WORKER_ALLOWANCE
    # Cron runs `sync` at its own interval. `sync` may also have been run by hand beside a worker,
    # so allow the longer of the two.
    if by_sync:
        allowance = max(allowance, settings.SYNC_ALLOWANCE)
    # A success in the future means that the clock was set back. Nothing would run until then, so
    # that counts as overdue too.
    return since is None or abs(timezone.now() - since) > allowance


def is_behind(state: JobState) -> bool:
    every = registry.JOBS[state.job].every
    return is_overdue(state.last_success_at, every=every, by_sync=state.by_sync)


class _LastRun(NamedTuple):
    """What is read of a JobState. Every page reads them all, so no model instance is built."""

    last_success_at: datetime | None = None
    by_sync: bool = False
    failures: int = 0
    last_error: str = ""


def assess() -> Health:
    rows = JobState.objects.values_list("job", "account", *_LastRun._fields)
    runs = defaultdict(_LastRun, {(job, account): _LastRun(*rest) for job, account, *rest in rows})
    heartbeat, expected = runs[HEARTBEAT, None], registry.expected()
    others = [check for checks in CHECKS for check in checks()]
    of_jobs = [
        _check(job, account, runs[job.name, account.pk if account else None], heartbeat)
        for job, account in expected
    ]
    return Health(
        checks=others + of_jobs,
        needs_worker=bool(others) or any(account for _, account in expected),
        worker_is_silent=_check(registry.JOBS[HEARTBEAT], None, heartbeat, heartbeat).is_stale,
    )


def _check(job: Job, account: Account | None, run: _LastRun, heartbeat: _LastRun) -> Check:
    if run.last_success_at:
        is_stale = is_overdue(run.last_success_at, every=job.every, by_sync=run.by_sync)
    else:
        # A job that has never succeeded gets time for a worker to reach it, unless it has already
        # failed.
        since = account.created_at if account else heartbeat.last_success_at
        is_stale = bool(run.failures) or is_overdue(
            since, every=timedelta(), by_sync=heartbeat.by_sync
        )
    # The error of a job that runs once for all accounts may name any of them.
    is_hidden = run.last_error and not account and not scope.sees_all()
    return Check(
        label=job.label,
        owner=account.name if account else "",
        last_success_at=run.last_success_at,
        error=HIDDEN_ERROR if is_hidden else without_commands(run.last_error),
        is_stale=is_stale,
    )
