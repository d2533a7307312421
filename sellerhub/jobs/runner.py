"""Runs one job under its lease, and records the result."""

import logging
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from django.db import connection
from django.db.models import F
from django.utils import timezone
from django_q.exceptions import TimeoutException

from sellerhub.accounts.vault import CannotDecrypt
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem, describe_bug
from sellerhub.jobs import leases, process_liveness, restore_pause
from sellerhub.jobs.leases import LeaseLost, OutOfTime, Run
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import JOBS, Job
from sellerhub.spapi.errors import NotAuthorised, Throttled
from sellerhub.text import clean
from sellerhub.ui import changes as live_pages

logger = logging.getLogger(__name__)

TURN_SECONDS = 20.0
FIRST_RETRY = timedelta(seconds=10)
CUT_OFFS_TOLERATED = 3  # a job cut off more often than this in a row is retried with back-off
RELEASED = {"token": "", "holder": "", "leased_until": None}
# How long a finished run retries releasing its lease during a database outage. After that, the
# lease is left to expire.
RELEASE_SECONDS = 30.0
ABANDONED = "The process that was running it ended or stalled: it will be retried."
NO_PROGRESS = "It ran out of time before it got any further: it will be retried."


@dataclass(frozen=True)
class Outcome:
    ran: bool = True  # False if another process holds the lease
    error: str = ""
    pause: restore_pause.Pause | None = None  # set if the job did not run because it is paused


def run(
    state: JobState,
    *,
    seconds: float | None = None,
    in_lane: bool = False,
    under_cron: bool = False,
) -> Outcome:
    """Run a job. With `seconds`, only if it is due and for that long; otherwise now and in full."""
    job = JOBS[state.job]
    started = leases.claim(state.pk, every=job.every, seconds=seconds)
    if started is None and seconds is None:  # there may be no dispatcher to free an abandoned lease
        recover(state.pk)
        started = leases.claim(state.pk, every=job.every, seconds=seconds)
    if started is None:
        return Outcome(ran=False)
    started.in_lane, started.under_cron = in_lane, under_cron or started.by_sync
    try:
        return _attempt(job, started)
    except LeaseLost:
        return Outcome(ran=False)
    except TimeoutException:  # django-q2's time-out, which has to reach its worker
        with suppress(LeaseLost, *TRANSIENT_ERRORS):
            _cut_off(started)
        raise
    except (KeyboardInterrupt, SystemExit):
        with suppress(LeaseLost, *TRANSIENT_ERRORS):
            started.update(due_at=timezone.now(), **RELEASED)
        raise


def recover(state_id: int | None = None) -> None:
    """Free the leases that have expired or whose holder is dead, and make their jobs due.

    It counts as a failure, so that a job which kills its process backs off and raises an alert.
    """
    now = timezone.now()
    leased = JobState.objects.exclude(leased_until=None)
    for state in leased.filter(pk=state_id) if state_id else leased:
        if (state.leased_until or now) < now or process_liveness.is_dead(state.holder):
            leased.filter(pk=state.pk, token=state.token, leased_until=state.leased_until).update(
                due_at=min(state.due_at, now + _pause_after_cut_off(state)),
                last_error=ABANDONED,
                failures=F("failures") + 1,
                **RELEASED,
            )
            live_pages.announce()


def _attempt(job: Job, started: Run) -> Outcome:
    began = time.monotonic()
    try:
        if pause := restore_pause.pause_of(started.state):
            return _paused(started, pause)
        job.run(started)
        restore_pause.record_completed_run(started)
    except LeaseLost:
        raise
    except OutOfTime:
        return _cut_off(started)
    except Problem as problem:
        return _failed(job, started, problem, str(problem))
    except TRANSIENT_ERRORS as error:
        return _failed(job, started, error, f"The database failed ({error}): it will be retried.")
    except Exception as error:
        logger.exception("%s failed after %.1f s", started.state, time.monotonic() - began)
        return _failed(job, started, error, describe_bug(error))
    return _succeeded(started)


def _paused(started: Run, pause: restore_pause.Pause) -> Outcome:
    """Record that the job is paused. This counts as unhealthy only once the pause is overdue."""
    if pause.is_planned:
        started.update(last_success_at=timezone.now(), by_sync=started.under_cron)
    _release(started, last_error=pause.reason)
    return Outcome(error=pause.reason, pause=pause)


def _cut_off(started: Run) -> Outcome:
    """Record a run that ran out of time. It counts as a failure only if it made no progress."""
    if started.has_progressed:
        return _succeeded(started, again_in=timedelta())
    pause = _pause_after_cut_off(started.state)
    _release(started, again_in=pause, last_error=NO_PROGRESS, failures=F("failures") + 1)
    return Outcome(error=NO_PROGRESS)


def _pause_after_cut_off(state: JobState) -> timedelta:
    return _backoff(state.failures) if state.failures >= CUT_OFFS_TOLERATED else timedelta()


def _succeeded(started: Run, *, again_in: timedelta | None = None) -> Outcome:
    _release(
        started,
        last_success_at=timezone.now(),
        by_sync=started.under_cron,
        last_error="",
        failures=0,
        needs_person=False,
        again_in=again_in,
    )
    return Outcome()


def _failed(job: Job, started: Run, error: Exception, text: str) -> Outcome:
    if isinstance(error, Throttled):
        pause = timedelta(seconds=error.retry_in)
    else:
        pause = _backoff(started.state.failures)
    _release(
        started,
        again_in=min(pause, job.every),
        last_error=clean(text),
        failures=F("failures") + 1,
        needs_person=isinstance(error, NotAuthorised | CannotDecrypt),
    )
    return Outcome(error=text)


def _backoff(failures: int) -> timedelta:
    return FIRST_RETRY * (1 << min(failures, 10))


def _was_on_time(started: Run) -> bool:
    """Whether the job had succeeded so lately that pages show it as working."""
    last, longest = started.state.last_success_at, JOBS[started.state.job].longest_gap
    return last is not None and abs(timezone.now() - last) < longest


def _release(started: Run, *, again_in: timedelta | None = None, **changes: object) -> None:
    """Release the lease, and save the run's result.

    It retries through a database restart, or the job would stall until its lease expired.
    """
    ends = time.monotonic() + RELEASE_SECONDS
    while True:
        try:
            if again_in is not None:
                started.again_by(timezone.now() + again_in)
            started.update(**changes, **RELEASED)
            if changes["last_error"] != started.state.last_error or not _was_on_time(started):
                live_pages.announce()
            return
        except TRANSIENT_ERRORS:
            if time.monotonic() > ends or connection.in_atomic_block:
                raise
            connection.close()
            time.sleep(0.5)
