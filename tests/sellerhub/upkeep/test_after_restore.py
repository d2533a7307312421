"""After a restore, nothing is sent twice, and nothing is sent until Amazon has been read."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.jobs import dispatch, leases, registry, runner
from sellerhub.jobs.models import JobState
from sellerhub.staff.models import AuditEntry
from sellerhub.upkeep import after_restore
from tests.support import seller_orders as orders
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.purchase_orders import accept, place, send, states, sweep
from tests.support.waiting import later
from tests.support.workbench import stock


def as_if_restored():
    with transaction.atomic():
        after_restore.prepare(timezone.now())


def acknowledgements(amazon):
    return len(amazon.vendor.ledger)


@pytest.mark.django_db(transaction=True)
def test_what_was_sent_after_the_backup_is_confirmed_and_not_sent_again(
    amazon, vendor, queue, staff, tmp_path
):
    place(amazon)
    sweep()
    accept()
    orders.requested(amazon, 1)
    orders.cancel_all(staff)
    orders.place(amazon, 2)
    orders.hear()
    run("sync", "order-catch-up")
    orders.ship(staff, 2)
    assert states() == ["pending"] * 3
    run("backup", tmp_path / "backup")
    send()
    writes = (acknowledgements(amazon), len(amazon.seller.ledger))
    assert all(writes)

    said = run("restore", tmp_path / "backup", "--overwrite")
    assert ("Marked 3 unsent submissions" in said, "Sending is paused" in said) == (True, True)
    assert states() == ["unknown"] * 3
    assert len(orders.alerts(after_restore.KIND)) == 2
    with later(minutes=20):
        run("sync")
    assert states() == ["confirmed"] * 3
    assert (acknowledgements(amazon), len(amazon.seller.ledger)) == writes
    assert orders.alerts(after_restore.KIND) == []


def test_what_was_never_sent_stays_unsent_and_raises_an_alert(amazon, vendor):
    place(amazon)
    sweep()
    accept()
    as_if_restored()
    run("sync")
    run("sync")
    assert (states(), acknowledgements(amazon)) == (["unknown"], 0)
    assert "backup that has been restored" in orders.alerts("submission")[0]


def test_a_cancel_is_reported_as_unsent_only_after_asking_amazon(amazon, queue, staff):
    orders.requested(amazon, 1)
    orders.cancel_all(staff)
    as_if_restored()
    run("sync")
    assert states() == ["unknown"]
    with later(minutes=20):
        run("sync")
    assert (states(), orders.writes(amazon, "createFeed")) == (["refused"], [])


def test_sending_waits_until_every_read_has_worked(amazon, vendor, staff):
    place(amazon)
    sweep()
    as_if_restored()
    accept()
    amazon.faults.on("unavailable", operation="getPurchaseOrdersStatus", times=None)
    with later(minutes=16):
        with pytest.raises(Problem, match=r"Sending is paused .*“Read the status of POs”"):
            run("sync")
        assert (states(), acknowledgements(amazon)) == (["pending"], 0)
        assert "Sending is paused after a restore" in text_of(staff.get("/"))
        amazon.faults.off()
        run("sync")
    assert states() == ["confirmed"]


def test_a_read_that_ran_out_of_time_keeps_sending_paused(amazon, vendor):
    place(amazon)
    as_if_restored()
    state = next(one for one in registry.states() if one.job == "po-created")
    with later(minutes=16):
        runner.run(state, seconds=-1)
        assert JobState.objects.get(pk=state.pk).holds_up == "outbox"
        dispatch.run_task(state.pk)
    assert JobState.objects.get(pk=state.pk).holds_up == ""


def test_a_job_that_was_running_loses_its_lease(vendor):
    state = next(one for one in registry.states() if one.job == "outbox")
    running = leases.claim(state.pk, every=leases.LEASE, seconds=None)
    as_if_restored()
    with pytest.raises(leases.LeaseLost):
        running.checkpoint()


def test_an_administrator_can_end_the_pause_and_it_is_audited(amazon, vendor, staff):
    place(amazon)
    sweep()
    as_if_restored()
    accept()
    everything = list(JobState.objects.values_list("pk", flat=True))
    staff.post("/admin/jobs/jobstate/", {"action": "stop_waiting", "_selected_action": everything})
    send()
    assert states() == ["confirmed"]
    assert AuditEntry.objects.filter(action="resumed", actor="first").exists()


@pytest.mark.django_db(transaction=True)
def test_the_pause_outlasts_what_amazon_is_still_processing(amazon, vendor, client, tmp_path):
    for number in range(5):
        place(amazon, f"PO{number}")
    run("sync")
    stock(A=500, B=500)
    run("backup", tmp_path / "backup")
    amazon.vendor.processing_time = timedelta(minutes=10)
    run("acknowledge", "--send")
    assert "15 min at least" in run("restore", tmp_path / "backup", "--overwrite")

    assert "Amazon may still be processing" in run("sync")
    assert client.get("/health").status_code == 200
    with pytest.raises(Problem, match="Sending is paused"):
        run("acknowledge", "--send")
    with later(minutes=16):
        run("sync")
    assert acknowledgements(amazon) == 5
    assert states() == ["withdrawn"] * 5
    assert orders.alerts(after_restore.KIND) == []


def test_a_worker_reads_again_as_soon_as_the_processing_time_is_over(amazon, vendor):
    as_if_restored()
    for minutes in (0, 14, 15):
        with later(minutes=minutes, seconds=1):
            for state in registry.states():
                dispatch.run_task(state.pk)
            assert JobState.objects.exclude(holds_up="").exists() == (minutes < 15)


@pytest.mark.django_db(transaction=True)
def test_a_cancel_feed_that_is_not_in_the_backup_prolongs_the_pause(
    amazon, queue, staff, user, tmp_path
):
    orders.requested(amazon, 1)
    run("backup", tmp_path / "backup")
    amazon.seller.feeds.processing_time = timedelta(hours=1)
    orders.cancel_all(staff)
    send()
    run("restore", tmp_path / "backup", "--overwrite")
    staff.force_login(user)
    orders.cancel_all(staff)

    with later(minutes=20), pytest.raises(Problem, match="Confirm cancels"):
        run("sync")
    with later(minutes=61):
        run("sync")
    assert len(orders.writes(amazon, "createFeed")) == 1
    assert orders.alerts(after_restore.KIND) == []


def test_a_listing_from_early_in_the_pause_does_not_end_it(amazon, seller):
    as_if_restored()
    with later(minutes=10):
        run("sync")
    amazon.faults.on("throttle", operation="searchOrders", times=None)
    with later(minutes=16), pytest.raises(Problem, match="Catch up on orders"):
        run("sync")
