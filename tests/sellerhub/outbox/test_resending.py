"""One page re-reads the submissions in doubt, and sends again those that Amazon provably lacks."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone

from seller_orders.models import Scan
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import AuditEntry, User
from tests.support import seller_orders, workbench
from tests.support.commands import run
from tests.support.jobs import work
from tests.support.pages import text_of
from tests.support.purchase_orders import Form, accept, line, place, send, states, sweep
from tests.support.replaying import replayed
from tests.support.waiting import later
from vendor_orders.models import Answer

PAGE, READ, SEND = (f"/submissions/in-doubt/{step}" for step in ("", "read/", "send/"))


def offered(staff):
    return re.findall(r'name="ids" value="(\d+)"', staff.get(PAGE).text)


def send_again(staff, ids=None):
    return text_of(staff.post(SEND, {"ids": offered(staff) if ids is None else ids}, follow=True))


def lose(amazon, fault, operation="submitAcknowledgement"):
    amazon.faults.on(fault, operation=operation)
    run("sync", "outbox")


def numbers_sent(amazon):
    return sorted(one["purchaseOrderNumber"] for one in amazon.vendor.ledger)


@pytest.fixture
@replayed
def lost(amazon, vendor):
    """A PO whose acknowledgement never arrived."""
    order = place(amazon, "LOST")
    sweep()
    accept("LOST")
    lose(amazon, "drop_before")
    return order


def test_only_what_amazon_still_lacks_after_its_processing_time_is_sent_again(lost, amazon, staff):
    place(amazon, "ARRIVED")
    sweep()
    accept("ARRIVED")
    lose(amazon, "drop_after")
    assert PAGE in staff.get("/").text
    assert text_of(staff.get(PAGE)).count("Amazon may still be processing it") == 2

    with later(minutes=31):
        assert offered(staff) == []
        assert "Reading Amazon's record for 2 submissions" in text_of(staff.post(READ, follow=True))
        work()
        assert states() == ["unknown", "confirmed"]
        assert "Sending 1 again" in send_again(staff)
        send()
    assert states() == ["superseded", "confirmed", "confirmed"]
    assert numbers_sent(amazon) == ["ARRIVED", "LOST"]
    assert "Nothing is in doubt" in text_of(staff.get(PAGE))
    assert AuditEntry.objects.filter(action="submitted", subject_key="LOST").count() == 2


def test_a_read_from_before_the_processing_time_or_from_long_ago_proves_nothing(lost, staff):
    pk = Submission.objects.get().pk
    with later(minutes=29):
        send()
    with later(minutes=31):
        assert "has to be read again first" in send_again(staff, [pk])
        send()
        assert offered(staff) == [str(pk)]
    with later(hours=2):
        assert offered(staff) == []
    assert states() == ["unknown"]


def test_a_read_that_fails_proves_nothing(lost, amazon, staff):
    amazon.faults.on("unavailable", operation="getPurchaseOrdersStatus", times=None)
    with later(minutes=31):
        staff.post(READ)
        run("sync", "read-back")
        assert offered(staff) == []


def test_a_double_click_sends_it_again_once(lost, amazon, staff):
    with later(minutes=31):
        send()
        ids = offered(staff)
        send_again(staff, ids)
        assert "Nothing was sent" in send_again(staff, ids)
        send()
    assert numbers_sent(amazon) == ["LOST"]


def test_one_that_turns_up_after_the_click_is_not_followed_by_its_copy(amazon, vendor, staff):
    place(amazon)
    sweep()
    accept()
    amazon.vendor.processing_time = timedelta(minutes=40)
    lose(amazon, "drop_after")
    with later(minutes=31):
        send()
        send_again(staff)
    with later(minutes=41):
        send()
    assert states() == ["confirmed", "withdrawn"]
    assert len(amazon.vendor.ledger) == 1


def test_a_po_that_amazon_has_changed_is_left_to_a_person(lost, staff):
    with later(minutes=31):
        send()
        ids = offered(staff)
        lost.change(1, amount=4)
        sweep()
        assert "The PO has changed since it was sent" in send_again(staff, ids)
    assert states() == ["unknown"]


def test_a_change_of_dates_alone_is_never_sent_again(amazon, vendor, staff):
    place(amazon, lines=[line(1, 10)])
    sweep()
    for days, fault in ((3, None), (5, "drop_before")):
        day = timezone.localdate() + timedelta(days=days)
        Form(staff).type(1, accepted=4, backordered=6, backordered_on=day).press("send")
        lose(amazon, fault) if fault else send()
    with later(minutes=31):
        send()
        assert states() == ["confirmed", "unknown"]
        assert "the record proves nothing" in text_of(staff.get(PAGE))
        assert offered(staff) == []


def test_a_proposal_that_is_sent_again_does_not_become_a_persons_choice(amazon, vendor, staff):
    place(amazon, lines=[line(1, 10)])
    sweep()
    workbench.stock(A=10)
    workbench.send_all(staff)
    lose(amazon, "drop_before")
    with later(minutes=31):
        send()
        assert "Sending 1 again" in send_again(staff)
    assert list(Answer.objects.values_list("accepted", "is_pinned")) == [(10, False)] * 2


def test_a_shipment_is_sent_again_under_its_own_package_number(amazon, queue, staff):
    order = seller_orders.place(amazon)
    seller_orders.hear()
    seller_orders.ship(staff, method="Ground")
    lose(amazon, "drop_before", "confirmShipment")
    with later(minutes=16):
        send()
        assert "Sending 1 again" in send_again(staff)
        send()
    first, second = Submission.objects.order_by("pk")
    assert (second.state, second.payload) == ("confirmed", first.payload)
    assert order.status == "Shipped"


def test_a_cancel_is_sent_again_only_once_its_feed_has_ended(amazon, queue, staff):
    (order,) = seller_orders.requested(amazon, 1)
    seller_orders.cancel_all(staff)
    amazon.seller.feeds.processing_time = timedelta(hours=3)
    amazon.faults.on("feed_fatal")
    send()
    with later(hours=2):
        send()
        assert "Its feed may still run" in send_again(staff, [Submission.objects.get().pk])
    with later(hours=4):
        send()
        amazon.seller.feeds.processing_time = timedelta()
        assert "Sending 1 again" in send_again(staff)
        send()
    assert (states(), order.status) == (["superseded", "confirmed"], "Canceled")


def test_a_viewer_sees_the_list_and_no_buttons(lost, client):
    with later(minutes=31):
        send()
        client.force_login(User.objects.create_user("viewer", role="viewer"))
        page = text_of(client.get(PAGE))
    assert "Amazon does not have these" in page
    assert "Send these again" not in page
    assert "Re-read all" not in page


def test_a_cancel_whose_order_was_packed_meanwhile_is_left_to_a_person(amazon, queue, staff):
    (order,) = seller_orders.requested(amazon, 1)
    seller_orders.cancel_all(staff)
    amazon.faults.on("feed_fatal")
    send()
    Scan.objects.create(code=order.id, order_id=order.id, verdict="ok", via=Scan.Via.SCANNER)
    with later(minutes=16):
        send()
        assert "nobody has said that it is pulled" in text_of(staff.get(PAGE))
        assert offered(staff) == []
