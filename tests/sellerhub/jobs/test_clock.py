"""After a run with the clock two hours fast, nothing waits for that time to come."""

from datetime import timedelta

import pytest

from sellerhub.alerts.models import Target
from sellerhub.jobs.models import JobState
from sellerhub.webhooks import subscriptions
from tests.support import purchase_orders, seller_orders
from tests.support.commands import run
from tests.support.jobs import work
from tests.support.receiver import chat_service
from tests.support.waiting import later


def test_a_worker_reads_new_pos_at_once(amazon, vendor):
    with later(hours=2):
        run("sync")
    purchase_orders.place(amazon, hours_ago=0.1)
    work()
    assert purchase_orders.stored()


def test_amazons_record_of_a_po_is_stored_again(amazon, vendor, staff):
    purchase_orders.place(amazon)
    with later(hours=2):
        run("sync")
    purchase_orders.accept_all(staff)
    purchase_orders.send()
    assert purchase_orders.states() == ["confirmed"]


@pytest.mark.parametrize("carry_on", [work, lambda: run("sync")], ids=["worker", "cron"])
def test_chat_messages_go_at_once(carry_on, amazon, vendor, staff):
    with chat_service() as chat:
        staff.post("/alerts/targets/new/", {"name": "Ops", "address": chat.address})
        purchase_orders.place(amazon, "FIRST", hours_ago=30)
        with later(hours=2):
            run("sync")
        assert "FIRST" in chat.received[-1]["message"]
        purchase_orders.place(amazon, "SECOND", hours_ago=30)
        JobState.objects.filter(job="po-created").update(cursor={})
        carry_on()
    assert "SECOND" in chat.received[-1]["message"]


def test_what_failed_meanwhile_is_tried_again_at_once(amazon, queue, staff, user):
    with chat_service() as chat, chat_service() as shipper:
        staff.post("/alerts/targets/new/", {"name": "Ops", "address": chat.address})
        subscriptions.add("Shipper", shipper.url, events=["holds"], user=user)
        seller_orders.requested(amazon, 1)
        seller_orders.cancel_all(staff)
        chat.status = shipper.status = 500
        amazon.faults.on("unavailable", operation="getOrder", times=None)
        with later(hours=2):
            run("sync", "outbox", "shipping-webhooks", "alert-messages")
        chat.status = shipper.status = 200
        amazon.faults.off()
        amazon.seller.feeds.processing_time = timedelta(minutes=5)
        work()
    assert seller_orders.states() == ["sent"]
    assert [one["type"] for one in shipper.received] == ["order.hold"]
    assert Target.objects.get().last_error == ""
