"""The job that places, checks and releases holds, for every connected account.

It runs once for all accounts, and not for each, because an offline account has no jobs of its own.
"""

import time
from datetime import datetime, timedelta

from django.utils import timezone

from seller_orders.cases import case_state
from seller_orders.models import Policy
from sellerhub.accounts.vault import CannotDecrypt
from sellerhub.errors import Problem
from sellerhub.jobs import leases
from sellerhub.jobs.leases import Run
from shipstation.api.errors import CallFailed, Throttled, Unusable
from shipstation.holds import alerts, schedule, upkeep
from shipstation.holds.schedule import Rank
from shipstation.holds.visit import Visit
from shipstation.models import Connection, Watch
from shipstation.states import Aim

JOB = "shipstation"
EVERY = timedelta(seconds=15)
# The calls that each rank leaves free, so that a new request does not wait for the rate limit.
RESERVE = {Rank.NEW: 0, Rank.FOLLOW_UP: 3, Rank.ROUTINE: 8}
SYNC_WAITS_FOR = timedelta(seconds=150)  # `sync` waits this long in all for the rate limit
LONGEST_SLEEP = 5.0  # seconds, after which a waiting `sync` looks for new requests


def wake() -> None:
    leases.wake(JOB)


def run_job(run: Run) -> None:
    if Connection.objects.exists():
        try:
            _Round(run).make()
        finally:
            alerts.refresh()


class _Round:
    """One run, in which each order that is due is visited once, and again to read a change back."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._waiting: dict[int, tuple[Rank, datetime, int]] = {}  # each due watch's place
        self._visited: set[int] = set()
        self._unconfirmed: set[int] = set()  # watches with a hold or release to read back
        self._retried: set[int] = set()
        self._stopped: set[int] = set()  # connections that can make no more calls in this run
        self._errors: dict[int, str] = {}

    def make(self) -> None:
        while watch := self._next():
            self._run.checkpoint()
            self._attempt(watch)
            if self._waiting and watch.pk not in self._visited:
                self._line_up(pk=watch.pk)
        connections = list(Connection.objects.select_related("account"))
        for connection in connections:
            if connection.pk not in self._errors:
                self._do_upkeep(connection)
            if error := self._errors.get(connection.pk):
                connection.store(error=error)
        failed = [f"{one}: {one.error}" for one in connections if one.pk in self._errors]
        if failed:
            raise Problem(" ".join(failed))

    def _next(self) -> Watch | None:
        """Return the most pressing order. Cases are looked at afresh, so a new one goes first."""
        if schedule.follow_cases():
            self._waiting.clear()
        while self._waiting or self._line_up():
            *_, first = min(self._waiting.values())
            del self._waiting[first]
            if still_due := self._due(pk=first):
                return still_due[0]
        return None

    def _line_up(self, **only: int) -> bool:
        """Give the due watches their places, and return whether any is waiting."""
        for one in self._due(**only):
            self._waiting[one.pk] = self._rank(one), schedule.turn(one), one.pk
        return bool(self._waiting)

    def _due(self, **only: int) -> list[Watch]:
        policy = Policy.current()
        watches = Watch.objects.unfinished().with_cases().exclude(connection__in=self._stopped)
        return [
            one
            for one in watches.filter(**only)
            if one.pk not in self._visited and (self._run.by_sync or schedule.is_due(one, policy))
        ]

    def _rank(self, watch: Watch) -> Rank:
        return Rank.FOLLOW_UP if watch.pk in self._unconfirmed else schedule.rank(watch)

    def _attempt(self, watch: Watch) -> None:
        try:
            self._visit(watch)
        except Throttled as throttled:
            self._wait(watch.connection, throttled.seconds)
        except CallFailed as failure:
            self._finish(watch, str(failure))
            # Under cron the next run is minutes away, so try a failed hold or release again.
            if schedule.rank(watch) != Rank.ROUTINE and watch.pk not in self._retried:
                self._retried.add(watch.pk)
                self._visited.remove(watch.pk)
        except (Unusable, CannotDecrypt) as problem:
            self._errors[watch.connection_id] = str(problem)
            self._stopped.add(watch.connection_id)
            theirs = watch.connection.watches.unfinished()
            theirs.update(error=str(problem))
            theirs.filter(unmet_since=None).update(unmet_since=timezone.now())

    def _visit(self, watch: Watch) -> None:
        client, rank = watch.connection.client(), self._rank(watch)
        calls = 1 + (1 if rank == Rank.NEW else 2) * max(1, len(watch.parts))
        # `sync` has to wait for what it leaves free, so it leaves only enough for one hold.
        reserve = RESERVE[min(rank, Rank.FOLLOW_UP) if self._run.by_sync else rank]
        if seconds := client.limit.seconds_until_free(calls + reserve):
            raise Throttled(seconds)
        was_awaited = schedule.awaits_read(watch, Policy.current())
        if Visit(self._run, watch, client).make(may_write=watch.pk not in self._unconfirmed):
            self._unconfirmed.add(watch.pk)
            return
        self._finish(watch, "")
        watch.connection.store_success()
        if was_awaited:
            leases.wake(case_state.CASES_JOB)

    def _finish(self, watch: Watch, error: str) -> None:
        self._visited.add(watch.pk)
        watch.error = error
        unmet_since = None if schedule.is_met(watch) else watch.unmet_since or timezone.now()
        with self._run.commit():
            Watch.objects.filter(pk=watch.pk).update(
                error=error, unmet_since=unmet_since, due_at=schedule.next_due(watch)
            )
        if watch.aim == Aim.HOLD and watch.labels:
            alerts.refresh_label(watch)  # now, since the rest of the run may take minutes

    def _wait(self, connection: Connection, seconds: float) -> None:
        """Wait for the rate limit under `sync`. Otherwise leave the connection to the next run."""
        free_at = timezone.now() + timedelta(seconds=seconds)
        if self._run.by_sync and free_at < self._run.started_at + SYNC_WAITS_FOR:
            time.sleep(min(seconds, LONGEST_SLEEP))
        else:
            self._stopped.add(connection.pk)
            self._run.again_by(free_at)

    def _do_upkeep(self, connection: Connection) -> None:
        try:
            upkeep.do_what_is_due(connection)
        except Throttled:
            return
        except Problem as problem:
            self._errors[connection.pk] = str(problem)
        else:
            if connection.pk not in self._stopped:
                connection.store_success()
