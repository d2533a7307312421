"""The urgent lane, which runs each due urgent job in its own thread.

Other jobs share a few workers, or run one after another in `sync`, so an account that hangs can
delay them. The lane has no limit on threads, so a job that hangs delays no other.
"""

import logging
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db import close_old_connections, connection
from django.db.models import Q
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.jobs import idle, runner
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import JOBS

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.5
OUTAGE_PAUSE_SECONDS = 5.0
# The pause between starting two jobs. An idle job finishes in this time, so many due jobs do not
# all connect to the database at once.
BETWEEN_STARTS_SECONDS = 0.02
# The lane starts only once `sync` has run this long, so a quick `sync` needs no threads.
SYNC_HEAD_START_SECONDS = 3.0


class Lane:
    def __init__(self, *, sync_states: Collection[int] | None = None) -> None:
        """With `sync_states`, the lane runs beside `sync`, and only the jobs with those ids."""
        self._sync_states = sync_states
        self._threads: dict[int, threading.Thread] = {}
        self._failures: dict[int, runner.Outcome] = {}  # of jobs whose last run here failed
        self._run_by_sync: int | None = None
        self._starting = threading.Lock()

    def run_until(self, stop: threading.Event, *, head_start: float = 0.0) -> None:
        """Start due jobs until `stop` is set, then wait for those that are running."""
        pause = head_start
        while not stop.wait(pause):
            pause = OUTAGE_PAUSE_SECONDS
            try:
                close_old_connections()
                pause = POLL_SECONDS if self._start_due_jobs() else 0.0
            except TRANSIENT_ERRORS as error:
                logger.warning("The database cannot be used: %s", error)
        connection.close()
        for thread in self._threads.values():
            thread.join()

    def run_for_sync(self, state: JobState) -> runner.Outcome:
        """Run the whole job in the calling thread, after any run of it in the lane has finished."""
        with self._starting:
            self._run_by_sync = state.pk
        try:
            if thread := self._threads.get(state.pk):
                thread.join()
            # If it has just failed in the lane, report that: another run would hang or fail again.
            return self._failures.get(state.pk) or runner.run(state)
        finally:
            self._run_by_sync = None

    def _due(self) -> list[JobState]:
        due = JobState.objects.filter(
            Q(account=None) | Q(account__in=Account.objects.connected()),
            job__in=[job.name for job in JOBS.values() if job.urgent],
            due_at__lte=timezone.now(),
            leased_until=None,
        )
        if not (names := list(due.values_list("job", flat=True).distinct())):
            return []
        if self._sync_states is None:
            idle.pass_over(names)
        return sorted(due.select_related("account").order_by("-due_at"), key=_precedence)

    def _start_due_jobs(self) -> bool:
        """Return whether all were started. A long list is broken off, to let newer work in."""
        ends = time.monotonic() + POLL_SECONDS
        for state in self._due():
            if self._sync_states is None or state.pk in self._sync_states:
                self._start(state)
                if time.monotonic() > ends:
                    return False
        return True

    def _start(self, state: JobState) -> None:
        with self._starting:
            earlier = self._threads.get(state.pk)
            if state.pk == self._run_by_sync or (earlier and earlier.is_alive()):
                return
            thread = threading.Thread(target=self._run, args=[state], daemon=True)
            thread.start()
            self._threads[state.pk] = thread
        thread.join(BETWEEN_STARTS_SECONDS)

    def _run(self, state: JobState) -> None:
        under_cron = self._sync_states is not None
        try:
            outcome = runner.run(
                state, seconds=runner.TURN_SECONDS, in_lane=True, under_cron=under_cron
            )
        except TRANSIENT_ERRORS as error:
            logger.warning("The database cannot be used: %s", error)
            return
        finally:
            connection.close()
        self._failures.pop(state.pk, None)
        if outcome.error and not outcome.pause:
            self._failures[state.pk] = outcome
            if not under_cron:  # `sync` reports its failures when it ends
                logger.warning("%s: %s", state, outcome.error)


def _precedence(state: JobState) -> tuple[bool, bool, int]:
    """Which to start first when many are due, as at the start of a `sync` for many accounts.

    Jobs that serve all accounts come first, and failing ones last. In between, the later a job
    comes in a `sync`, the nearer its work is to done: sending goes before searching for news.
    """
    return state.account_id is not None, bool(state.failures), -JOBS[state.job].order


@contextmanager
def beside_sync(states: Collection[JobState]) -> Iterator[Lane]:
    """Run the urgent ones among these jobs in the background while `sync` runs the rest."""
    lane, stop = Lane(sync_states={state.pk for state in states}), threading.Event()
    options = {"head_start": SYNC_HEAD_START_SECONDS}
    thread = threading.Thread(target=lane.run_until, args=[stop], kwargs=options, daemon=True)
    thread.start()
    try:
        yield lane
    finally:
        stop.set()
    thread.join()  # skipped on Ctrl-C; the next run takes over this process's leases
