"""The urgent lane: a thread for each urgent job that is due.

Other jobs share a few workers, or take turns in `sync`, so accounts that hang can keep them
waiting. The lane has no limit to fill: a job that hangs holds up only its own thread.
"""

import logging
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db import close_old_connections, connection
from django.db.models import Q, QuerySet
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.db import PASSING_ERRORS
from sellerhub.jobs import runner
from sellerhub.jobs.models import JobState
from sellerhub.jobs.registry import JOBS

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.5
OUTAGE_PAUSE_SECONDS = 5.0
# A job with nothing to do is over by then, so many due jobs do not all connect at the same moment.
BETWEEN_STARTS_SECONDS = 0.02
# A `sync` that ends sooner needs no lane.
SYNC_HEAD_START_SECONDS = 3.0


class Lane:
    def __init__(self, *, sync_states: Collection[int] | None = None) -> None:
        """Beside `sync`, it runs only the job states that the sync was asked to run."""
        self._sync_states = sync_states
        self._threads: dict[int, threading.Thread] = {}
        self._failures: dict[int, runner.Outcome] = {}  # of jobs whose last run here failed
        self._with_sync: int | None = None
        self._starting = threading.Lock()

    def run_until(self, stop: threading.Event, *, head_start: float = 0.0) -> None:
        """Start due jobs until `stop` is set, then wait for those that are running."""
        pause = head_start
        while not stop.wait(pause):
            pause = OUTAGE_PAUSE_SECONDS
            try:
                close_old_connections()
                self._start_due_jobs()
                pause = POLL_SECONDS
            except PASSING_ERRORS as error:
                logger.warning("The database cannot be used: %s", error)
        connection.close()
        for thread in self._threads.values():
            thread.join()

    def run_for_sync(self, state: JobState) -> runner.Outcome:
        """Run the whole job in the calling thread, once the lane has finished its turn at it."""
        with self._starting:
            self._with_sync = state.pk
        try:
            if thread := self._threads.get(state.pk):
                thread.join()
            # One that has just failed here would only hang or fail a second time.
            return self._failures.get(state.pk) or runner.run(state)
        finally:
            self._with_sync = None

    def _due(self) -> QuerySet[JobState]:
        """Healthy jobs first, and of those the one that was woken last."""
        due = JobState.objects.filter(
            Q(account=None) | Q(account__in=Account.objects.connected()),
            job__in=[job.name for job in JOBS.values() if job.urgent],
            due_at__lte=timezone.now(),
            leased_until=None,
        )
        return due.select_related("account").order_by("failures", "-due_at")

    def _start_due_jobs(self) -> None:
        for state in self._due():
            if self._sync_states is None or state.pk in self._sync_states:
                self._start(state)

    def _start(self, state: JobState) -> None:
        with self._starting:
            earlier = self._threads.get(state.pk)
            if state.pk == self._with_sync or (earlier and earlier.is_alive()):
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
        except PASSING_ERRORS as error:
            logger.warning("The database cannot be used: %s", error)
            return
        finally:
            connection.close()
        self._failures.pop(state.pk, None)
        if outcome.error and not outcome.pause:
            self._failures[state.pk] = outcome
            if not under_cron:  # `sync` reports its failures when it ends
                logger.warning("%s: %s", state, outcome.error)


@contextmanager
def beside_sync(states: Collection[JobState]) -> Iterator[Lane]:
    """Keep the urgent ones of these jobs going while a slow `sync` works through the rest."""
    lane, stop = Lane(sync_states={state.pk for state in states}), threading.Event()
    options = {"head_start": SYNC_HEAD_START_SECONDS}
    thread = threading.Thread(target=lane.run_until, args=[stop], kwargs=options, daemon=True)
    thread.start()
    try:
        yield lane
    finally:
        stop.set()
    thread.join()  # not after Ctrl-C: the next run takes over the leases of a dead process
