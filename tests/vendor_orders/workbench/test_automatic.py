"""A pool that acknowledges by itself, and the alert for stock that stops arriving."""

import pytest
from django.utils import timezone

from sellerhub.alerts.models import Alert
from sellerhub.jobs import idle, restore_pause
from sellerhub.jobs.models import JobState
from sellerhub.staff.models import AuditEntry
from tests.support import accounts
from tests.support.api import post, program
from tests.support.commands import run
from tests.support.pages import fields_of, text_of
from tests.support.purchase_orders import line, place, send, states, sweep
from tests.support.replaying import replayed
from tests.support.waiting import at_once, later
from tests.support.workbench import REVIEW, Opened, column, reviewed, stock

SETTINGS = "/workbench/settings/"


@pytest.fixture(autouse=True)
@replayed
def _orders(amazon, vendor):
    for key, number in enumerate(["FULL", "SHORT", "UNMATCHED"], 1):
        place(amazon, number, [line(key)])
    sweep()
    stock(A=99, B=4)


def switch_on(staff):
    staff.post(SETTINGS, {**fields_of(staff.get(SETTINGS)), "auto_acknowledge": "on"})


def sent_by_the_job(amazon):
    run("sync", "po-acknowledge")
    send()
    return [one["purchaseOrderNumber"] for one in amazon.vendor.ledger]


def stalled():
    run("sync", "stock-alerts")
    return [alert.text for alert in Alert.objects.open().filter(kind="stock_stalled")]


def test_it_is_off_until_switched_on_and_then_sends_what_is_covered_once(amazon, staff):
    assert sent_by_the_job(amazon) == []
    switch_on(staff)
    assert sent_by_the_job(amazon) == ["FULL"]
    assert sent_by_the_job(amazon) == ["FULL"]
    assert AuditEntry.objects.get(action="auto_acknowledged").text.endswith("by itself: FULL.")
    assert "acknowledges by itself" in text_of(staff.get("/workbench/"))


def test_a_worker_passes_over_it_only_while_it_is_off(staff):
    run("sync", "po-acknowledge")
    with later(seconds=61):
        assert idle.pass_over(["po-acknowledge"])
    switch_on(staff)
    with later(seconds=122):
        assert not idle.pass_over(["po-acknowledge"])


def test_a_click_on_a_review_from_before_sends_nothing_twice(staff):
    switch_on(staff)
    review = reviewed(staff)
    run("sync", "po-acknowledge")
    assert "not sent again: 1 PO" in text_of(staff.post(REVIEW, review, follow=True))
    assert len(states()) == 2


@pytest.mark.django_db(transaction=True)
def test_the_job_a_click_and_an_erp_at_the_same_moment_acknowledge_once(amazon, staff):
    switch_on(staff)
    review, erp = reviewed(staff), program("acknowledge")
    in_full = {"revision": 1, "lines": [{"line": "1", "accepted": 10}]}
    by_job, by_click, by_erp = at_once(
        lambda: run("sync", "po-acknowledge"),
        lambda: staff.post(REVIEW, review),
        lambda: post(erp, "purchase-orders/FULL/acknowledgement", in_full),
    )
    assert not isinstance(by_job, Exception), by_job
    assert by_click.status_code == 302
    assert by_erp.status_code in (200, 202, 409)
    assert sent_by_the_job(amazon).count("FULL") == 1
    assert column("promised")["A"] == 10


def test_a_persons_draft_is_left_alone(amazon, staff):
    switch_on(staff)
    Opened(staff, "A").press("full")
    assert sent_by_the_job(amazon) == []


def test_it_waits_until_every_account_of_the_pool_is_read_back_after_a_restore(amazon, staff):
    switch_on(staff)
    other = accounts.connected(amazon, "second", "vendor", "OTHER")
    restore_pause.start("outbox", other, until=["po-created"], not_before=timezone.now())
    run("sync", "po-acknowledge")
    assert states() == []
    assert "after the restore" in text_of(staff.get("/workbench/"))
    restore_pause.lift(JobState.objects.all())
    assert sent_by_the_job(amazon) == ["FULL"]


def test_old_stock_sends_nothing_and_raises_an_alert_until_stock_comes(amazon, staff):
    switch_on(staff)
    assert stalled() == []
    with later(hours=25):
        assert sent_by_the_job(amazon) == []
        [text] = stalled()
        assert "Stock for factory has stopped arriving" in text
        stock(A=98, B=4)
        assert not Alert.objects.open().filter(kind="stock_stalled").exists()
        assert sent_by_the_job(amazon) == ["FULL"]


def test_one_source_that_stops_is_named_though_another_arrives():
    with later(hours=25):
        stock("--source", "Reno", C=1)
        [text] = stalled()
    assert "Reno" not in text
