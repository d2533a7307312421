"""An account whose calls never answer leaves a worker to the others."""

from collections import Counter
from datetime import timedelta

import pytest
from django.utils import timezone
from django_q.models import OrmQ

from sellerhub.jobs import dispatch, leases, registry
from sellerhub.jobs.models import JobState
from tests.support import accounts
from tests.support.waiting import later


@pytest.fixture(autouse=True)
def three_workers(settings):
    settings.Q_CLUSTER = settings.Q_CLUSTER | {"workers": 3}


def hand_out():
    """Returns the accounts' ordinary jobs that are then queued."""
    dispatch.dispatch()
    dispatch.dispatch()
    queued = JobState.objects.exclude(account=None).exclude(queued_until=None)
    return [one for one in queued if not registry.JOBS[one.job].urgent]


def start(state):
    return leases.claim(state.pk, every=registry.JOBS[state.job].every, seconds=20)


def test_jobs_that_hang_keep_their_accounts_other_jobs_from_the_last_worker(vendor, amazon):
    for state in hand_out():
        start(state)
    other = accounts.connected(amazon, "other", "vendor", "A2EXAMPLEVENDOR")
    assert Counter(one.account for one in hand_out()) == {other: 2}


def test_an_accounts_next_job_is_queued_when_one_ends(vendor):
    first, second = hand_out()
    dispatch.run_task(first.pk)
    assert len({second, *hand_out()} - {first}) == 2


def test_tasks_that_were_lost_take_no_worker(vendor):
    hand_out()
    tasks = OrmQ.objects.all().delete()[0]
    with later(seconds=10):
        dispatch.dispatch()
    assert OrmQ.objects.count() == tasks


def test_a_single_worker_is_given_one_job_of_an_account(vendor, settings):
    settings.Q_CLUSTER["workers"] = 1
    assert len(hand_out()) == 1


def test_a_job_that_is_woken_often_keeps_its_place_behind_long_ones(vendor, settings):
    settings.Q_CLUSTER["workers"] = 2
    registry.states()
    now, jobs = timezone.now(), JobState.objects
    jobs.update(due_at=now - timedelta(seconds=20), last_success_at=now - timedelta(seconds=20))
    jobs.filter(job="outbox").update(due_at=now, last_success_at=now - timedelta(minutes=3))
    assert [one.job for one in hand_out()] == ["outbox"]
