"""The lease that lets one process at a time run a job for an account."""

import copy
import functools
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta

from django.db import connection, transaction
from django.db.models import Q
from django.utils import timezone

from sellerhub.accounts.clients import client_for
from sellerhub.accounts.limits import SharedLimiter
from sellerhub.accounts.models import Account
from sellerhub.jobs import process_liveness
from sellerhub.jobs.models import JobState
from sellerhub.spapi.client import Client, Operation

# Longer than django-q2's time-out, so that a stuck task is killed before another process can take
# its lease.
LEASE = timedelta(seconds=180)


class LeaseLost(Exception):
    """Another process has taken the job over."""


class OutOfTime(Exception):
    """The run's time is up. What it has committed is kept, and the job is due again at once."""


class _DisconnectingLimiter(SharedLimiter):
    """Closes the thread's database connection before each call to Amazon.

    The urgent lane has a thread for every account that hangs, and PostgreSQL allows only so many
    connections. Django opens a new one at the next query.
    """

    def reserve(self, operation: Operation, *, longest_wait: float) -> float:
        wait = super().reserve(operation, longest_wait=longest_wait)
        connection.close()
        return wait


class Run:
    """One run of a job: its lease, its time limit, and its account, client and cursor."""

    def __init__(self, state: JobState, *, seconds: float | None) -> None:
        self.state = state
        self.started_at = timezone.now()
        self.by_sync = seconds is None  # run by `sync`: no time limit, and due times are ignored
        self.under_cron = self.by_sync  # there is no next run until the next `sync`
        self.in_lane = False
        self._ends = None if seconds is None else time.monotonic() + seconds
        self._steps_begun = 0
        self._position_at_start = copy.deepcopy((state.cursor, state.place))

    @property
    def account(self) -> Account:
        assert self.state.account, f"{self.state.job} does not run for an account"
        return self.state.account

    @functools.cached_property
    def client(self) -> Client:
        client = client_for(self.account)
        if self.in_lane and connection.vendor == "postgresql":
            return replace(client, limiter=_DisconnectingLimiter(**vars(client.limiter)))
        return client

    @property
    def is_turn_over(self) -> bool:
        return self._ends is not None and time.monotonic() > self._ends

    @property
    def has_progressed(self) -> bool:
        """Whether it has finished a step, or moved its cursor or its place."""
        has_moved = (self.state.cursor, self.state.place) != self._position_at_start
        return has_moved or self._steps_begun > 1

    def update(self, **changes: object) -> None:
        """Change the job's row and renew the lease, only while the lease is ours."""
        ours = JobState.objects.filter(pk=self.state.pk, token=self.state.token)
        if not ours.update(**{"leased_until": timezone.now() + LEASE, **changes}):
            raise LeaseLost

    def checkpoint(self) -> None:
        """Renew the lease, or raise OutOfTime if the run's time is up.

        Call it before each step that can be resumed, so that one account cannot monopolise a
        worker.
        """
        self._steps_begun += 1
        if self.is_turn_over:
            raise OutOfTime
        self.update()

    @contextmanager
    def commit(self) -> Iterator[None]:
        """A transaction that takes effect only while the lease is ours."""
        with transaction.atomic():
            self.update()
            yield

    def cursor(self, name: str) -> datetime | None:
        text = self.state.cursor.get(name)
        return datetime.fromisoformat(text) if text else None

    def move_cursor(self, **moments: datetime) -> None:
        self.state.cursor |= {name: moment.isoformat() for name, moment in moments.items()}
        self.update(cursor=self.state.cursor)

    def keep_place(self, **place: str) -> None:
        """Save the position in a listing, for the next run. With no arguments, clear it."""
        self.update(place=place)
        self.state.place = place

    def again_by(self, moment: datetime) -> None:
        """Schedule the job's next run for `moment`, unless it is already due sooner."""
        JobState.objects.filter(pk=self.state.pk, due_at__gt=moment).update(due_at=moment)


def unleased() -> Q:
    return Q(leased_until=None) | Q(leased_until__lt=timezone.now())


def claim(state_id: int, *, every: timedelta, seconds: float | None) -> Run | None:
    """Take the job's lease, or return None if it is held.

    With `seconds`, the run has that time limit, and starts only if the job is due.
    """
    now, token = timezone.now(), secrets.token_hex(16)
    row = JobState.objects.filter(pk=state_id)
    free = row.filter(unleased()) if seconds is None else row.filter(unleased(), due_at__lte=now)
    # Set the next due time now rather than at the end, so that a `wake` during the run is not lost.
    lease = {"token": token, "holder": process_liveness.this_process(), "leased_until": now + LEASE}
    if not free.update(queued_until=None, due_at=now + every, **lease):
        return None
    state = row.select_related("account__application").get()
    state.token = token
    return Run(state, seconds=seconds)


def is_running(job: str, account_id: int | None) -> bool:
    return JobState.objects.filter(~unleased(), job=job, account=account_id).exists()


def wake(job: str, account_id: int | None = None) -> None:
    """Make a job due now. This happens after the commit, so it never waits for the job's locks."""
    waiting = JobState.objects.filter(job=job, account=account_id)
    transaction.on_commit(lambda: waiting.update(due_at=timezone.now()), robust=True)
