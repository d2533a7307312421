"""Leases, dispatching, time limits, `sync` and health."""

from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone
from django_q.exceptions import TimeoutException
from django_q.models import OrmQ, Schedule

from sellerhub.alerts.models import Alert
from sellerhub.errors import Problem
from sellerhub.jobs import broker, dispatch, leases, registry, runner
from sellerhub.jobs.models import JobState
from sellerhub.spapi.client import DEADLINE_SECONDS
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.pages import text_of
from tests.support.purchase_orders import place
from tests.support.waiting import at_once, later

pytestmark = pytest.mark.django_db
HOUR = timedelta(hours=1)


@pytest.fixture
def job(monkeypatch):
    def register(function):
        made = registry.Job(name="probe", label="Probe", run=function, every=HOUR, order=1)
        monkeypatch.setitem(registry.JOBS, "probe", made)
        return next(state for state in registry.states() if state.job == "probe")

    return register


@pytest.mark.django_db(transaction=True)
def test_one_process_at_a_time_gets_the_lease(job):
    state = job(print)
    claims = at_once(*[lambda: leases.claim(state.pk, every=HOUR, seconds=None)] * 6)
    assert sorted(type(claim).__name__ for claim in claims) == ["NoneType"] * 5 + ["Run"]


def test_a_run_whose_lease_has_passed_on_can_commit_nothing(job):
    state = job(print)
    slow = leases.claim(state.pk, every=HOUR, seconds=None)
    with later(minutes=4):
        assert leases.claim(state.pk, every=HOUR, seconds=None)
    with pytest.raises(leases.LeaseLost):
        slow.move_cursor(until=timezone.now())
    with pytest.raises(leases.LeaseLost), slow.commit():
        pytest.fail("the transaction began")
    assert JobState.objects.get(pk=state.pk).cursor == {}


def test_a_calls_deadline_is_below_the_task_time_out_which_is_below_the_lease(settings):
    assert DEADLINE_SECONDS < settings.Q_CLUSTER["timeout"] < leases.LEASE.total_seconds()


def test_a_repeated_task_runs_its_job_once(job):
    runs = []
    state = job(runs.append)
    dispatch.run_task(state.pk)
    dispatch.run_task(state.pk)
    assert len(runs) == 1


def test_a_due_job_is_queued_once_and_again_if_its_task_is_lost():
    dispatch.dispatch()
    dispatch.dispatch()
    assert OrmQ.objects.count() == JobState.objects.count() > 0
    OrmQ.objects.all().delete()
    with later(minutes=3):
        dispatch.dispatch()
    assert OrmQ.objects.count() == JobState.objects.count()


def test_migrating_leaves_the_one_schedule_that_qcluster_needs():
    run("migrate", "--verbosity=0")
    assert Schedule.objects.get().func == "sellerhub.jobs.dispatch.dispatch"


def test_a_job_that_has_used_up_its_time_is_due_again_at_once(job):
    state = job(lambda run: run.checkpoint())
    runner.run(state, seconds=-1)
    assert JobState.objects.get(pk=state.pk).due_at <= timezone.now()


def cut_off(run):
    raise TimeoutException


def test_a_job_that_is_cut_off_without_progress_fails_and_raises_an_alert(job, vendor):
    state = job(cut_off)
    for _ in range(4):
        with pytest.raises(TimeoutException):
            runner.run(state)
    run("sync", "job-alerts")
    assert "ran out of time before it got any further" in Alert.objects.open().get().text


def test_a_job_that_is_cut_off_after_some_progress_keeps_it_and_goes_on_at_once(job):
    def read_a_page(run):
        run.keep_place(token="next")
        cut_off(run)

    state = job(read_a_page)
    with pytest.raises(TimeoutException):
        runner.run(state)
    state.refresh_from_db()
    assert (state.place, state.failures) == ({"token": "next"}, 0)
    assert state.due_at <= timezone.now()


def test_a_turn_that_ends_before_its_first_step_counts_as_a_failure(job):
    state = job(lambda run: run.checkpoint())
    assert "ran out of time" in runner.run(state, seconds=-1).error


def test_an_unexpected_error_is_reported_in_one_sentence_and_frees_the_lease(job):
    state = job(lambda run: 1 / 0)
    for _ in range(2):
        assert "fault of its own (ZeroDivisionError)" in runner.run(state).error


def test_a_failing_account_is_named_once_and_does_not_stop_the_others(amazon, vendor):
    accounts.connected(amazon, "broken", "vendor", "A2BROKEN")
    partner = amazon.access.partners.pop("A2BROKEN")
    place(amazon)
    with later(hours=2):
        with pytest.raises(
            Problem, match=r"^po-created for broken: .*refresh token.*add_account\.$"
        ):
            run("sync")
        assert len(export("po-lines")) == 2
        assert Alert.objects.open().get().account.name == "broken"
        run("sync", "--account", "factory")
        amazon.access.partners["A2BROKEN"] = partner
        run("sync")
    assert not Alert.objects.open().exists()


@pytest.mark.parametrize(
    ("arguments", "words"), [((), "no account to sync"), (("nonesuch",), "no job 'nonesuch'")]
)
def test_sync_refuses_what_it_cannot_do(arguments, words):
    with pytest.raises(Problem, match=words):
        run("sync", *arguments)


def test_health_shows_anonymous_callers_only_the_status_and_staff_see_a_banner(
    vendor, client, user
):
    run("sync")
    assert (client.get("/health").status_code, client.get("/health").json()) == (
        200,
        {"status": "ok"},
    )
    with later(minutes=16):
        reply = client.get("/health")
        assert (reply.status_code, reply.json()) == (503, {"status": "failing"})
        client.force_login(user)
        assert "Background work is not running" in text_of(client.get("/purchase-orders/"))


def work():
    for state in registry.states():
        dispatch.run_task(state.pk)


def test_a_sync_by_hand_beside_a_worker_leaves_the_hourly_jobs_healthy(vendor, client):
    run("sync")
    with later(minutes=40):
        work()
        assert client.get("/health").status_code == 200


def test_health_fails_once_the_clock_is_set_back_until_the_jobs_have_run_again(vendor, client):
    with later(hours=9):
        work()
    assert client.get("/health").status_code == 503
    dispatch.dispatch()
    work()
    assert client.get("/health").status_code == 200


def test_health_needs_no_worker_while_everything_comes_from_files(client):
    accounts.offline()
    assert client.get("/health").status_code == 200


def test_health_fails_if_work_has_never_run_for_a_connected_account(vendor, client):
    assert client.get("/health").status_code == 503


@pytest.mark.django_db(transaction=True)
def test_the_worker_waits_out_a_database_outage_without_a_traceback(monkeypatch, caplog):
    def refuse(*_):
        raise OperationalError("connection refused")

    monkeypatch.setattr(broker, "OUTAGE_PAUSE_SECONDS", 0)
    queue = broker.Broker()
    queue.enqueue("task")
    with connection.execute_wrapper(refuse):
        assert queue.dequeue() is None
    assert [(one.message, one.exc_info) for one in caplog.records] == [
        ("The database cannot be used: connection refused", None)
    ]
    assert [payload for _, payload in queue.dequeue()] == ["task"]
