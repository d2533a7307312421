"""What jobs cost when there are many accounts, and when there is nothing to do."""

import pytest
from django.utils import timezone
from django_q.models import OrmQ

from sellerhub.alerts.models import Alert
from sellerhub.jobs import dispatch, idle, restore_pause
from sellerhub.jobs.models import JobState
from sellerhub.outbox import alerts
from sellerhub.outbox.models import Submission
from tests.support import accounts
from tests.support.commands import run
from tests.support.counting import counted
from tests.support.seller_orders import cancel_all, requested
from tests.support.waiting import later

PASSED_OVER = ["order-details", "outbox", "outbox-urgent", "read-back", "read-back-urgent"]


def add_seller(amazon, number):
    return accounts.connected(amazon, f"other{number}", "seller", f"A1OTHER{number}")


def due():
    states = JobState.objects.filter(job__in=PASSED_OVER, due_at__lte=timezone.now())
    return set(states.values_list("job", "account__name"))


def test_jobs_without_work_are_passed_over_in_one_query_each_and_stay_healthy(amazon, seller):
    add_seller(amazon, 1)
    run("sync", *PASSED_OVER)
    with later(seconds=61):
        assert counted(lambda: idle.pass_over(PASSED_OVER)).queries == len(PASSED_OVER)
    with later(seconds=122):
        began = timezone.now()
        dispatch.dispatch()
        states = JobState.objects.filter(job__in=PASSED_OVER)
        assert states.filter(last_success_at__gte=began, by_sync=False).count() == 10
        assert {state.due_at.second for state in states} == {0}
        assert OrmQ.objects.count() == JobState.objects.count() - 10


def test_an_account_with_work_is_not_passed_over_though_nothing_woke_its_job(amazon, queue, staff):
    add_seller(amazon, 1)
    run("sync", *PASSED_OVER)
    requested(amazon, 1)
    cancel_all(staff)
    with later(seconds=61):
        idle.pass_over(PASSED_OVER)
        assert ("outbox-urgent", "shop") in due()
        assert {name for _, name in due()} == {"shop"}


@pytest.mark.parametrize("since", ["a failure", "a gap", "a restore"])
def test_only_a_real_run_ends_a_failure_a_gap_or_a_pause(seller, since):
    run("sync", *PASSED_OVER)
    if since == "a failure":
        JobState.objects.update(last_error="It failed.", failures=1)
    if since == "a restore":
        restore_pause.start("outbox", seller, until=["read-back"], not_before=timezone.now())
    with later(minutes=9 if since == "a gap" else 1.1):
        assert not idle.pass_over(PASSED_OVER)


def test_an_accounts_outbox_reads_and_closes_only_its_own_alerts(amazon, queue, seller, staff):
    other = add_seller(amazon, 1)
    requested(amazon, 1)
    cancel_all(staff)
    Submission.objects.update(state="unknown")
    alerts.refresh(seller)
    assert counted(lambda: alerts.refresh(other)).rows == 0
    assert Alert.objects.open().filter(kind=alerts.KIND).exists()
    Submission.objects.update(state="confirmed")
    alerts.refresh(seller)
    assert not Alert.objects.open().filter(kind=alerts.KIND).exists()


def test_the_cancel_desk_makes_no_query_for_each_seller(amazon, queue):
    def queries():
        run("sync", "cancel-desk")
        return counted(lambda: run("sync", "cancel-desk")).queries

    alone = queries()
    add_seller(amazon, 1)
    assert queries() == alone
