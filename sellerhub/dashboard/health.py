"""Whether data is still arriving, worked out on request from each job's last success."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.utils import timezone

from sellerhub import scope
from sellerhub.dashboard.registry import CHECKS, Check
from sellerhub.errors import without_commands
from sellerhub.jobs import registry
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import HEARTBEAT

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


def assess() -> Health:
    states = registry.states(create=False)
    heartbeat = next(state for state in states if state.job == HEARTBEAT)
    others = [check for checks in CHECKS for check in checks()]
    return Health(
        checks=others + [_check(state, heartbeat) for state in states],
        needs_worker=bool(others) or any(state.account for state in states),
        worker_is_silent=_check(heartbeat, heartbeat).is_stale,
    )


def _check(state: JobState, heartbeat: JobState) -> Check:
    job = registry.JOBS[state.job]
    if state.last_success_at:
        is_stale = is_behind(state)
    else:
        # A job that has never succeeded gets time for a worker to reach it, unless it has already
        # failed.
        since = state.account.created_at if state.account else heartbeat.last_success_at
        is_stale = bool(state.failures) or is_overdue(
            since, every=timedelta(), by_sync=heartbeat.by_sync
        )
    # The error of a job that runs once for all accounts may name any of them.
    is_hidden = state.last_error and not state.account and not scope.sees_all()
    return Check(
        label=job.label,
        owner=state.account.name if state.account else "",
        last_success_at=state.last_success_at,
        error=HIDDEN_ERROR if is_hidden else without_commands(state.last_error),
        is_stale=is_stale,
    )
