"""The advice on a cancel's card fits the cause, and never suggests what would refund an order."""

from datetime import timedelta

import pytest

from sellerhub.outbox.models import Submission
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.replaying import replayed
from tests.support.seller_orders import (
    alerts,
    cancel_all,
    hear,
    requested,
    send,
    states,
    url,
    writes,
)
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("queue")


@pytest.fixture
@replayed
def waiting(amazon, staff):
    """Two orders whose feed waits at Amazon, and of which the first has shipped since."""
    orders = requested(amazon, 1, 2)
    amazon.seller.feeds.processing_time = timedelta(minutes=30)
    cancel_all(staff)
    send()
    amazon.seller.set_status(orders[0], "Shipped")
    hear()
    return orders


def page(staff, number=1):
    return text_of(staff.get(url(number)))


def test_a_recalled_feed_is_not_called_refused(waiting, staff):
    send()
    assert "Taken back by SellerHub" in page(staff)
    assert "do not cancel it again" in page(staff)
    for number in (1, 2):
        assert "Refused" not in page(staff, number)
        assert "send it again" not in page(staff, number).lower()


def test_the_history_gives_a_cancel_the_same_label_as_its_card(waiting, staff):
    send()
    card, _, history = page(staff).partition("History")
    assert "Taken back by SellerHub" in card
    assert "Cancel: Taken back by SellerHub. The order shipped" in history


def test_an_order_whose_feed_ran_after_it_shipped_is_not_to_be_cancelled_again(waiting, staff):
    with later(minutes=31):
        send()
    assert states() == ["differs", "confirmed"]
    assert "Check in Seller Central whether it was refunded" in page(staff)
    assert "send it again" not in page(staff).lower()


def test_a_recalled_feeds_other_cancels_are_resent_only_once_it_shows_cancelled(waiting, amazon):
    amazon.faults.on("drop_after", operation="cancelFeed")
    amazon.faults.on("unavailable", operation="getFeed", after=1, times=None)
    send()
    send()
    assert states()[1] == "sent"
    assert len(writes(amazon, "createFeed")) == 1
    amazon.faults.off()
    with later(minutes=10):
        send()
        assert states()[1] == "pending"
        assert not any(waiting[1].id in alert for alert in alerts("submission"))
        amazon.seller.feeds.processing_time = timedelta()
        send()
    assert states() == ["withdrawn", "confirmed"]
    assert waiting[0].id not in writes(amazon, "createFeed")[1]["document"]


def test_a_cancel_whose_buyer_has_withdrawn_meanwhile_does_not_go_again(waiting, amazon):
    send()
    amazon.seller.ask_to_cancel(waiting[1], None)
    send()
    assert states() == ["withdrawn", "withdrawn"]
    assert len(writes(amazon, "createFeed")) == 1


def test_a_refused_cancel_stops_saying_send_it_again_once_the_order_ships(amazon, staff):
    (order,) = requested(amazon, 1)
    amazon.faults.on("cancel_fails")
    cancel_all(staff)
    send()
    assert "send it again" in page(staff)
    amazon.seller.set_status(order, "Shipped")
    hear()
    assert "send it again" not in page(staff)


def test_a_cancel_that_never_arrived_is_not_called_refused(amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    amazon.faults.on("drop_before", operation="createFeed")
    run("sync", "outbox")
    assert "Its feed may still run" in page(staff)
    with later(minutes=16):
        send()
    assert Submission.objects.get().state == "refused"
    card, _, history = page(staff).partition("History")
    assert "Never reached Amazon" in card
    assert "Cancel: Never reached Amazon." in history
    assert "refused" not in history.lower()
