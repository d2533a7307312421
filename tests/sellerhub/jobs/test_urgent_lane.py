"""Cancels, holds and urgent alerts go while other accounts hang, under `serve` and under cron.

The hung calls never end while a test waits, so nothing here depends on how fast the machine is.
"""

import threading

import pytest

from sellerhub.jobs import lane
from sellerhub.jobs.models import JobState
from sellerhub.webhooks import subscriptions
from tests.support import accounts
from tests.support.commands import run
from tests.support.interruptions import during
from tests.support.receiver import chat_service
from tests.support.seller_orders import (
    cancel_all,
    hear,
    place,
    requested,
    ship,
    states,
    writes,
)
from tests.support.waiting import in_background, later, until

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def hung(amazon, monkeypatch):
    """Calls for these partners get no reply until the event is set."""
    partners, release, handle = set(), threading.Event(), amazon.handle
    waiting = []

    def intercept(request):
        reply = handle(request)
        if request.partner in partners:
            waiting.append(request.partner)
            release.wait(120)
        return reply

    monkeypatch.setattr(amazon, "handle", intercept)
    monkeypatch.setattr(lane, "SYNC_HEAD_START_SECONDS", 0)
    yield partners, waiting, release
    release.set()


def test_under_cron_urgent_work_goes_while_vendors_and_sellers_hang(
    amazon, queue, staff, user, hung
):
    partners, waiting, release = hung
    for number, kind in enumerate(["seller"] * 3 + ["vendor"] * 3):
        accounts.connected(amazon, f"a{number}", kind, f"A{number}HUNG")
        partners.add(f"A{number}HUNG")
    with chat_service() as shipper, chat_service() as chat:
        subscriptions.add("Shipper", shipper.url, events=["holds"], user=user)
        staff.post("/alerts/targets/new/", {"name": "Ops", "address": chat.address})
        with in_background(lambda: run("sync")) as sync:
            try:
                until(lambda: len(set(waiting)) == 3)
                requested(amazon, 1)
                until(lambda: shipper.received and len(chat.received) > 1)
                cancel_all(staff)
                until(lambda: states() == ["confirmed"])
                assert not JobState.objects.filter(job="retention").get().last_success_at
            finally:
                release.set()
        assert "Ran" in sync.result()
    assert shipper.received[0]["type"] == "order.hold"
    assert "asks to cancel" in chat.received[1]["title"]
    with later(minutes=14):
        assert staff.get("/health").status_code == 200


def test_under_cron_a_cancel_overtakes_a_file_of_shipments(amazon, queue, staff, monkeypatch):
    monkeypatch.setattr(lane, "SYNC_HEAD_START_SECONDS", 0)
    for number in range(1, 5):
        place(amazon, number)
        hear()
        ship(staff, number, tracking=f"1Z00{number}")
    requested(amazon, 9)

    def cancel_and_wait():
        cancel_all(staff)
        until(lambda: writes(amazon, "createFeed"), seconds=25)

    during(amazon, monkeypatch, "shipmentConfirmation", cancel_and_wait)
    run("sync", "outbox")
    operations = [entry["operation"] for entry in amazon.seller.ledger]
    assert operations == ["confirmShipment", "createFeed", *["confirmShipment"] * 3]


def test_under_serve_a_cancel_request_is_read_while_every_worker_hangs(installation, amazon):
    queue = amazon.sqs.create("notifications")
    amazon.notifications.subscribe(accounts.SELLER_ID, "ORDER_CHANGE", queue)
    installation.set_up(queue.url, accounts.SHOP, accounts.FACTORY)
    amazon.faults.on("account_hangs", operation=accounts.VENDOR_ID, times=None)
    installation.start("serve", "--only", "queue,worker")
    try:
        until(lambda: amazon.faults.struck["account_hangs"], seconds=120)
        hung_calls = amazon.faults.struck["account_hangs"]
        with amazon.lock:
            amazon.seller.ask_to_cancel(place(amazon))
        until(lambda: amazon.calls("getOrder"), seconds=120)  # the request's details
        assert amazon.faults.struck["account_hangs"] == hung_calls  # the one worker is still stuck
    finally:
        amazon.faults.off()
