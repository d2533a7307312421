"""A cancel from the click to Amazon's confirmation, and orders that change in between."""

from datetime import timedelta

import pytest
from django.db.models import Min
from django.utils import timezone

from seller_orders.models import Order
from sellerhub.accounts import limits
from sellerhub.outbox.models import Submission
from tests.support.accounts import SELLER_ID
from tests.support.commands import export, run
from tests.support.pages import text_of
from tests.support.seller_orders import (
    alerts,
    cancel_all,
    case,
    hear,
    hold,
    order_id,
    place,
    reason,
    refresh_cases,
    requested,
    review_form,
    send,
    ship,
    states,
    writes,
)
from tests.support.waiting import at_once, later

pytestmark = pytest.mark.usefixtures("queue")


def test_ten_cancels_make_one_feed_and_end_confirmed(amazon, staff):
    orders = requested(amazon, *range(10), skus=("TENT", "LAMP"))
    amazon.seller.feeds.processing_time = timedelta(minutes=5)
    assert "Cancelling 10 orders" in cancel_all(staff)
    send()
    assert states() == ["sent"] * 10
    assert len(alerts("cancel_request")) == 10
    with later(minutes=6):
        send()
    assert states() == ["confirmed"] * 10
    assert [order.status for order in orders] == ["Canceled"] * 10
    assert len(writes(amazon, "createFeed")) == len(amazon.calls("getFeedDocument")) == 1
    assert len(amazon.calls("getFeed")) == 2
    assert {row["outcome"] for row in export("cancel-cases")} == {"cancelled"}
    assert not alerts("cancel_request")


def test_ten_cancels_fit_amazons_real_rate_limits(amazon, staff, monkeypatch):
    monkeypatch.setattr(limits, "BURST_SHARE", 0.8)
    amazon.access.limits_apply = True
    requested(amazon, *range(10))
    cancel_all(staff)
    send()
    assert states() == ["confirmed"] * 10
    assert 429 not in {exchange.reply.status for exchange in amazon.exchanges}


def test_a_feed_holds_25_orders_at_most(amazon, staff):
    requested(amazon, *range(27))
    cancel_all(staff)
    send()
    sizes = [one["document"].count("<Message>") for one in writes(amazon, "createFeed")]
    assert (sizes, set(states())) == ([25, 2], {"confirmed"})


def test_a_report_with_one_error_fails_only_that_order_which_can_go_again(amazon, staff):
    requested(amazon, 1, 2, 3)
    amazon.faults.on("cancel_fails", operation=order_id(2))
    cancel_all(staff)
    send()
    assert states() == ["confirmed", "refused", "confirmed"]
    (alert,) = alerts("submission")
    assert f"{order_id(2)} was refused. The order could not be cancelled" in alert
    assert case(2).step == ("Cancel refused", "act")
    cancel_all(staff)
    send()
    assert (states()[-1], alerts("submission")) == ("confirmed", [])


CHANGES = {
    "refund the whole order": lambda seller, order: seller.set_status(order, "Shipped"),
    "Part of the order has": lambda seller, order: seller.set_status(order, "PartiallyShipped"),
    "shows it as PENDING": lambda seller, order: seller.set_status(order, "Pending"),
    "no longer shows a request": lambda seller, order: seller.ask_to_cancel(order, None),
    "only TENT": lambda seller, order: seller.ask_to_cancel(order, None, items=order.items[1:]),
    "Amazon fulfils": lambda _, order: setattr(order, "by_amazon", True),
    "no such order": lambda seller, order: seller.orders.pop(order.id),
}


@pytest.mark.parametrize("words", CHANGES)
def test_an_order_that_changes_between_click_and_send_is_left_out(words, amazon, staff):
    changing, _ = requested(amazon, 1, 2, skus=("TENT", "LAMP"))
    cancel_all(staff)
    CHANGES[words](amazon.seller, changing)
    send()
    assert states() == ["withdrawn", "confirmed"]
    assert changing.id not in writes(amazon, "createFeed")[0]["document"]
    assert words in alerts("submission")[0]
    assert not writes(amazon, "refund")


def test_an_order_cancelled_elsewhere_meanwhile_raises_no_alert(amazon, staff):
    (order,) = requested(amazon, 1)
    cancel_all(staff)
    amazon.seller.set_status(order, "Canceled")
    send()
    assert (states(), amazon.seller.ledger, alerts("submission")) == (["withdrawn"], [], [])


def test_an_order_that_ships_while_the_feed_waits_is_never_called_confirmed(amazon, staff):
    (order,) = requested(amazon, 1)
    amazon.seller.feeds.processing_time = timedelta(minutes=5)
    cancel_all(staff)
    send()
    amazon.seller.set_status(order, "Shipped")
    with later(minutes=6):
        send()
    assert states() == ["differs"]
    assert "whether it was refunded" in alerts("submission")[0]


@pytest.mark.parametrize("status", ["Shipped", "PartiallyShipped"])
def test_a_waiting_feed_is_recalled_before_it_refunds_an_order(status, amazon, staff):
    shipped, other = requested(amazon, 1, 2)
    amazon.seller.feeds.processing_time = timedelta(minutes=30)
    cancel_all(staff)
    send()
    Submission.objects.update(next_step_at=timezone.now() + timedelta(minutes=5))
    amazon.seller.set_status(shipped, status)
    hear()
    refresh_cases()
    assert Submission.objects.earliest("pk").next_step_at <= timezone.now()
    send()
    assert states() == ["withdrawn", "pending"]
    (alert,) = alerts("submission")
    assert f"{shipped.id} was not sent. The order shipped while the cancel waited" in alert
    amazon.seller.feeds.processing_time = timedelta()
    send()
    assert (states(), other.status) == (["withdrawn", "confirmed"], "Canceled")
    assert not writes(amazon, "refund")


def test_a_feed_that_may_be_another_tools_is_never_recalled(amazon, staff):
    (order,) = requested(amazon, 1)
    amazon.seller.feeds.processing_time = timedelta(minutes=30)
    cancel_all(staff)
    amazon.faults.on("drop_after", operation="createFeed")
    send()
    amazon.seller.set_status(order, "Shipped")
    hear()
    send()
    assert (states(), amazon.calls("cancelFeed")) == (["sent"], [])


def test_a_read_that_lags_behind_a_shipment_notification_sends_no_cancel(amazon, staff):
    (order,) = requested(amazon, 1)
    cancel_all(staff)
    before = order.updated_at
    amazon.seller.set_status(order, "Shipped")
    hear()
    order.status, order.updated_at = "Unshipped", before
    send()
    assert (states(), amazon.seller.ledger) == (["withdrawn"], [])


def test_a_confirmed_package_blocks_a_cancel_though_amazons_status_lags(amazon, staff):
    order = place(amazon)
    hear()
    ship(staff)
    send()
    order.status, order.packages = "Unshipped", {}
    amazon.seller.ask_to_cancel(order)
    hear()
    cancel_all(staff)
    send()
    assert (states("shipment"), states()) == (["confirmed"], ["withdrawn"])
    assert "A shipment of it is confirmed" in reason()


def test_a_feed_that_waits_for_an_hour_says_that_a_second_will_not_help(amazon, staff):
    requested(amazon, 1)
    amazon.seller.feeds.processing_time = timedelta(hours=3)
    cancel_all(staff)
    send()
    with later(hours=2):
        send()
    assert (states(), "would only wait behind" in reason()) == (["differs"], True)
    with later(hours=4):
        send()
    assert states() == ["confirmed"]


@pytest.mark.parametrize("is_held", [False, True])
def test_a_request_for_some_items_is_explained_and_never_sent(is_held, amazon, staff):
    order = place(amazon, skus=("TENT", "LAMP"))
    hear()
    if is_held:
        hold(staff)
    amazon.seller.ask_to_cancel(order, items=order.items[1:])
    hear()
    page = staff.post("/cancels/review/", {"all": ""}, follow=True)
    assert "asks to cancel only LAMP" in text_of(page)
    assert f"https://sellercentral.amazon.com/orders-v3/order/{order.id}" in page.text
    pk = Order.objects.get().pk
    forced = staff.post("/cancels/send/", {"orders": pk, f"hold-{pk}": 1}, follow=True)
    assert ("was not sent" in text_of(forced), states()) == (True, [])


def test_a_held_order_is_cancelled_only_if_it_is_chosen_after_the_warning(amazon, staff):
    requested(amazon, 1)
    place(amazon, 2)
    hear()
    hold(staff, 2)
    page = text_of(staff.post("/cancels/review/", {"all": ""}, follow=True))
    assert "counts against your cancellation rate" in page
    cancel_all(staff)
    send()
    assert [one.status for one in amazon.seller.orders.values()] == ["Canceled", "Unshipped"]
    cancel_all(staff)
    send()
    assert (states(), case(2).outcome) == (["confirmed"] * 2, "cancelled")


def test_the_feeds_notification_makes_its_check_due_at_once(amazon, queue, staff):
    amazon.notifications.subscribe(SELLER_ID, "FEED_PROCESSING_FINISHED", queue)
    requested(amazon, 1)
    cancel_all(staff)
    amazon.faults.on("cancel_fails")
    run("sync", "outbox")
    Submission.objects.update(next_step_at=timezone.now() + timedelta(hours=1))
    hear()
    assert Submission.objects.aggregate(due=Min("next_step_at"))["due"] <= timezone.now()


@pytest.mark.django_db(transaction=True)
def test_a_double_click_sends_one(amazon, staff):
    requested(amazon, 1, 2)
    form = review_form(staff)
    replies = at_once(*[lambda: staff.post("/cancels/send/", form).status_code] * 2)
    send()
    staff.post("/cancels/send/", form)
    assert (replies, states()) == ([302, 302], ["confirmed"] * 2)
