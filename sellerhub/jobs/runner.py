"""Running one job under its lease, and recording how it went."""

import logging
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from sellerhub.accounts.vault import CannotDecrypt
from sellerhub.db import PASSING_ERRORS
from sellerhub.errors import Problem
from sellerhub.jobs import holds, leases
from sellerhub.jobs.leases import LeaseLost, OutOfTime, Run
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import JOBS, Job
from sellerhub.outside import clean
from sellerhub.spapi.errors import NotAuthorised, Throttled

logger = logging.getLogger(__name__)

FIRST_RETRY = timedelta(seconds=10)
RELEASED = {"token": "", "leased_until": None}


@dataclass(frozen=True)
class Outcome:
    ran: bool = True  # False if another process holds the lease
    error: str = ""


def run(state: JobState, *, seconds: float | None = None) -> Outcome:
    """With `seconds`, a worker's turn at a job that is due; without, the whole job now."""
    job = JOBS[state.job]
    started = leases.claim(state.pk, every=job.every, seconds=seconds)
    if started is None:
        return Outcome(ran=False)
    try:
        return _attempt(job, started)
    except LeaseLost:
        return Outcome(ran=False)
    except (KeyboardInterrupt, SystemExit):
        with suppress(LeaseLost, *PASSING_ERRORS):
            started.update(due_at=timezone.now(), **RELEASED)
        raise


def _attempt(job: Job, started: Run) -> Outcome:
    began = time.monotonic()
    try:
        if held := holds.reason(started.state):
            started.update(last_error=held, **RELEASED)
            return Outcome(error=held)
        job.run(started)
        holds.note_finished(started)
    except LeaseLost:
        raise
    except OutOfTime:
        started.again_by(timezone.now())
    except Problem as problem:
        return _failed(job, started, problem, str(problem))
    except PASSING_ERRORS as error:
        return _failed(job, started, error, f"The database failed ({error}): it will be retried.")
    except Exception as error:
        logger.exception("%s failed after %.1f s", started.state, time.monotonic() - began)
        text = f"SellerHub had a fault of its own ({type(error).__name__}): report it with the log."
        return _failed(job, started, error, text)
    started.update(
        last_success_at=timezone.now(),
        by_sync=started.by_sync,
        last_error="",
        failures=0,
        needs_person=False,
        **RELEASED,
    )
    return Outcome()


def _failed(job: Job, started: Run, error: Exception, text: str) -> Outcome:
    if isinstance(error, Throttled):
        pause = timedelta(seconds=error.retry_in)
    else:
        pause = FIRST_RETRY * 2 ** min(started.state.failures, 10)
    started.again_by(timezone.now() + min(pause, job.every))
    started.update(
        last_error=clean(text),
        failures=F("failures") + 1,
        needs_person=isinstance(error, NotAuthorised | CannotDecrypt),
        **RELEASED,
    )
    return Outcome(error=text)
