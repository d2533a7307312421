"""A job passes from a process that died or stalled to another, and nothing goes out twice."""

import subprocess
import sys
import threading
from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone
from django_q.models import OrmQ

from sellerhub.alerts.models import Alert
from sellerhub.jobs import dispatch, leases, process_liveness, registry, runner
from sellerhub.jobs.models import JobState
from sellerhub.outbox import senders, sending, states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.errors import ServerError
from tests.support import purchase_orders
from tests.support.commands import run
from tests.support.jobs import state_of
from tests.support.waiting import at_once, later

pytestmark = pytest.mark.django_db
DAY = timedelta(days=1)


def held_by(holder, job="retention"):
    """Gives the job's lease to `holder`. All other jobs are leased too, so that none is queued."""
    state = state_of(job)
    JobState.objects.exclude(pk=state.pk).update(leased_until=timezone.now() + DAY)
    leases.claim(state.pk, every=registry.JOBS[job].every, seconds=None)
    JobState.objects.filter(pk=state.pk).update(holder=holder)


@pytest.fixture(scope="module")
def dead():
    """The name under which a process that has since ended would have held a lease."""
    code = f"import {process_liveness.__name__} as it; print(it.this_process(), end='')"
    return subprocess.check_output([sys.executable, "-c", code], text=True)


def queued():
    """Hands out the due jobs twice, and returns the number of tasks that are then queued."""
    dispatch.dispatch()
    dispatch.dispatch()
    return OrmQ.objects.count()


def test_a_dead_holders_job_goes_on_at_once(dead):
    held_by(dead)
    assert queued() == 1


def test_cron_too_takes_over_from_a_dead_holder(dead):
    held_by(dead)
    assert runner.run(state_of("retention")) == runner.Outcome(ran=True)


@pytest.mark.parametrize("where", ["here", "elsewhere"])
def test_a_holder_that_may_be_alive_keeps_the_job_until_its_lease_expires(where, dead):
    held_by(process_liveness.this_process() if where == "here" else f"another machine's {dead}")
    assert queued() == 0
    with later(minutes=4):
        assert queued() == 1


def test_a_job_that_keeps_killing_its_process_backs_off_and_raises_an_alert(dead, seller):
    for _ in range(4):
        held_by(dead)
        runner.recover()
    assert state_of("retention").due_at > timezone.now()
    JobState.objects.update(leased_until=None)
    run("sync", "job-alerts")
    assert "ended or stalled" in Alert.objects.open().get().text


def test_a_task_that_died_with_its_cluster_is_queued_again_but_one_that_waits_is_not():
    first = queued()
    with later(seconds=10):
        assert queued() == first
        OrmQ.objects.update(lock=timezone.now() + DAY)  # as when a cluster fetches them
        assert queued() == 2 * first


def test_a_task_that_died_with_its_cluster_is_queued_again_while_newer_ones_wait():
    first = queued()
    OrmQ.objects.update(lock=timezone.now() + DAY)
    with later(seconds=10):
        OrmQ.objects.create(key="sellerhub", payload="a newer task", lock=timezone.now())
        assert queued() == 2 * first + 1


@pytest.mark.django_db(transaction=True)
def test_a_run_frees_its_lease_once_the_database_is_back():
    failures = [OperationalError("the server closed the connection")] * 2

    def away_at_the_end(execute, sql, *rest):
        if '"last_success_at" =' in sql and failures:
            raise failures.pop()
        return execute(sql, *rest)

    with connection.execute_wrapper(away_at_the_end):
        runner.run(state_of("heartbeat"))
    assert (failures, state_of("heartbeat").leased_until) == ([], None)


@pytest.fixture
def answer(amazon, vendor):
    purchase_orders.place(amazon)
    purchase_orders.sweep()
    purchase_orders.accept()
    amazon.vendor.processing_time = DAY  # so that a re-read cannot reveal the first send


def test_what_a_dead_sender_left_is_read_back_at_once_and_not_sent(answer, amazon):
    Submission.objects.update(state="sending", next_step_at=timezone.now() + leases.LEASE)
    run("sync", "outbox")
    assert (purchase_orders.states(), amazon.vendor.ledger) == (["unknown"], [])
    assert Submission.objects.get().next_step_at <= timezone.now()


def with_sender(monkeypatch, **functions):
    sender = senders.SENDERS[Submission.objects.get().kind]
    monkeypatch.setitem(senders.SENDERS, sender.kind, replace(sender, **functions))
    return sender


@pytest.mark.parametrize(("is_guarded", "writes"), [(True, 1), (False, 2)])
def test_a_stalled_sender_cannot_take_back_what_its_successor_is_sending(
    is_guarded, writes, answer, amazon, monkeypatch
):
    """The control removes the check of the state, and the acknowledgement is then sent twice."""
    stalled = leases.claim(state_of(sending.JOB).pk, every=timedelta(), seconds=None)
    its_queue = list(Submission.objects.all())

    def fail_to_read(*_):
        raise ServerError

    def send_as_the_other_wakes(client, batch):
        monkeypatch.setitem(senders.SENDERS, real.kind, real)
        sending._gather(stalled, replace(real, prepare=fail_to_read), its_queue)
        return real.send(client, batch)

    real = with_sender(monkeypatch, send=send_as_the_other_wakes)
    if not is_guarded:
        monkeypatch.setattr(sending, "_postpone", lambda one, *_, **__: one.row.move(State.PENDING))
    with later(minutes=4):
        run("sync", "outbox")
        run("sync", "outbox")
    assert len(amazon.vendor.ledger) == writes


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("is_guarded", "writes"), [(True, 1), (False, 2)])
def test_two_workers_that_both_believe_they_hold_the_lease_send_once(
    is_guarded, writes, answer, amazon, monkeypatch
):
    """Only one of them can move it to `sending`. The control allows both, and both then send."""
    both_have_read = threading.Barrier(2)

    def prepare_together(*arguments):
        baseline = real.prepare(*arguments)
        both_have_read.wait(120)
        return baseline

    real = with_sender(monkeypatch, prepare=prepare_together)
    if not is_guarded:
        monkeypatch.setitem(states.SOURCES, State.SENDING, tuple(State))
    shared = leases.claim(state_of(sending.JOB).pk, every=DAY, seconds=None)
    assert at_once(*[lambda: sending.send_pending(shared)] * 2) == [None, None]
    assert len(amazon.vendor.ledger) == writes
