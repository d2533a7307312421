"""Kibo's shipments beside Amazon's cancel requests, and the alerts for shipments and returns."""

from datetime import timedelta

import pytest

from kibo.entities import amazon_links
from kibo.entities.alerts import SHIPMENT_MOVED
from seller_orders import hooks
from seller_orders.models import Order
from sellerhub.accounts.models import Account
from sellerhub.alerts import kinds
from tests.support import accounts, seller_orders
from tests.support.commands import run
from tests.support.kibo import alerts, catch_up, event, post, receive, stored
from tests.support.messages import ORDER_ID, START, cancel_request, deliver, order_change
from tests.support.pages import text_of
from tests.support.waiting import later

BEFORE, AFTER = START - timedelta(hours=1), START + timedelta(minutes=5)


@pytest.fixture
def shipment(kibo, shop):
    """It waits in Kibo from before the buyer's request, which comes at START."""
    accounts.offline()
    return shop.route(shop.place(external_id=ORDER_ID, at=BEFORE), at=BEFORE)


def case(staff):
    return text_of(staff.get(Order.objects.get().get_absolute_url()))


def vetoes():
    return [reason for veto in hooks.AUTO_CANCEL_VETOES if (reason := veto(Order.objects.get()))]


def test_the_cancel_case_shows_kibos_shipment_and_kibos_page_the_request(shipment, kibo, staff):
    deliver(cancel_request())
    catch_up(kibo)
    assert "Shipment 12 Ready 338101" in case(staff)
    assert "does not stop a shipment in Kibo" in case(staff)
    page = text_of(staff.get(stored("shipment").get_absolute_url()))
    assert f"Do not ship. The buyer asks to cancel Amazon order {ORDER_ID}" in page
    assert alerts() == []
    assert staff.get("/search/", {"q": ORDER_ID}).url == Order.objects.get().get_absolute_url()


@pytest.mark.parametrize(
    ("external_id", "is_linked"),
    [
        (f" AMZ-{ORDER_ID}/1", True),
        (ORDER_ID.replace("-", "\u2011"), True),
        (f"{ORDER_ID}2", False),
        (None, False),
    ],
)
def test_orders_are_linked_by_the_external_id(external_id, is_linked, kibo, shop):
    accounts.offline()
    shop.place(external_id=external_id)
    catch_up(kibo)
    deliver(cancel_request())
    assert (bool(amazon_links.section(Order.objects.get())), bool(vetoes())) == (
        is_linked,
        is_linked,
    )


def test_a_shipment_takes_the_link_from_its_order(shipment, kibo, shop):
    shipment["externalOrderId"] = None
    shop.set_step(shipment, "ACCEPTED_SHIPMENT", at=AFTER)
    deliver(cancel_request())
    catch_up(kibo)
    assert len(alerts()) == 1


@pytest.mark.parametrize("amazon_is_late", [False, True])
def test_a_shipment_that_moves_on_raises_an_urgent_alert(
    amazon_is_late, shipment, kibo, shop, staff
):
    if not amazon_is_late:
        deliver(cancel_request())
    shop.set_step(shipment, "ACCEPTED_SHIPMENT", at=AFTER)
    catch_up(kibo)
    deliver(cancel_request())
    run("sync", "kibo-alerts")
    expected = (
        "Shipment 12 of order 1043: workflow step ACCEPTED_SHIPMENT at 338101, although the buyer "
        f"asks to cancel Amazon order {ORDER_ID}. Stop it in Kibo."
    )
    assert alerts(SHIPMENT_MOVED) == [expected]
    assert kinds.kind_of(SHIPMENT_MOVED).urgent
    assert (expected in text_of(staff.get("/")), expected in case(staff)) == (True, True)


def test_the_alert_needs_no_call_to_kibo_and_follows_the_shipment(shipment, kibo, shop):
    deliver(cancel_request())
    catch_up(kibo)
    shop.set_status(shipment, "FULFILLED")
    kibo.events.deliver(post)
    run("sync", "inbox")
    (alert,) = alerts()
    assert ("READY to FULFILLED" in alert, "back from the carrier" in alert) == (True, True)


@pytest.mark.parametrize("status", ["CANCELED", "CUSTOMER_CARE", "BACKORDER"])
def test_stopping_or_holding_the_shipment_closes_the_alert(status, shipment, kibo, shop):
    deliver(cancel_request())
    shop.set_step(shipment, "ACCEPTED_SHIPMENT", at=AFTER)
    catch_up(kibo)
    assert len(alerts()) == 1
    shop.set_status(shipment, status)
    catch_up(kibo)
    assert alerts() == []
    shop.set_status(shipment, "READY")
    catch_up(kibo)
    assert f"{status} to READY" in alerts()[0]


def test_a_step_that_comes_without_its_properties_is_a_move(shipment, kibo):
    kibo.events.publish("shipment.workflowstatechanged", 12, at=AFTER)
    deliver(cancel_request())
    catch_up(kibo)
    assert "moved to another workflow step, although" in alerts()[0]


def test_a_withdrawn_request_closes_the_alert_even_of_a_paused_tenant(shipment, kibo, shop):
    deliver(cancel_request())
    shop.set_step(shipment, "ACCEPTED_SHIPMENT", at=AFTER)
    catch_up(kibo)
    Account.objects.filter(kind="kibo").update(active=False)
    assert len(alerts()) == 1
    deliver(order_change(by_buyer=True, flags={"1": False}, minute=9))
    run("sync", "kibo-alerts")
    assert alerts() == []


def test_an_earlier_step_an_adjustment_and_a_test_event_are_no_moves(shipment, kibo, shop):
    deliver(cancel_request())
    shop.set_step(shipment, "ACCEPTED_SHIPMENT", at=START - timedelta(minutes=1))
    shop.adjust_item(shipment, 1, at=AFTER)
    kibo.events.publish("shipment.statuschanged", 12, is_test=True, newStatus="FULFILLED")
    catch_up(kibo)
    assert alerts() == []


@pytest.mark.parametrize(("status", "total"), [("Unshipped", 1), ("PartiallyShipped", 0)])
def test_a_parcel_that_left_earlier_alerts_unless_amazon_knows(status, total, shipment, kibo, shop):
    shop.set_status(shipment, "FULFILLED", at=START - timedelta(minutes=1))
    deliver(cancel_request(status=status))
    catch_up(kibo)
    assert ["before you cancel" in text for text in alerts()] == [True] * total


def test_a_request_for_some_items_is_called_that(shipment, kibo, shop):
    shop.set_step(shipment, "ACCEPTED_SHIPMENT", at=AFTER)
    deliver(cancel_request(flags={"1": True, "2": False}))
    catch_up(kibo)
    assert "asks to cancel part of Amazon order" in alerts()[0]


def test_a_manual_hold_counts_as_a_request(shipment, kibo, shop, staff):
    deliver(order_change())
    catch_up(kibo)
    staff.post(f"{Order.objects.get().get_absolute_url()}hold/", {"reason": "Asked by message"})
    run("sync", "kibo-alerts")
    assert alerts() == []
    shop.set_step(shipment, "ACCEPTED_SHIPMENT")
    catch_up(kibo)
    assert f"although Amazon order {ORDER_ID} is on hold" in alerts()[0]


def test_automatic_cancelling_leaves_a_linked_order_alone(queue, amazon, kibo, shop, staff):
    linked, other = seller_orders.requested(amazon, 1, 2)
    shop.route(shop.place(external_id=linked.id))
    catch_up(kibo)
    seller_orders.fill_in(staff, "/cancels/settings/", auto_cancel="on", auto_cancel_minutes=10)
    with later(minutes=11):
        seller_orders.refresh_cases()
        seller_orders.send()
    assert (linked.status, other.status) == ("Unshipped", "Canceled")
    assert "Kibo fulfils this order" in text_of(staff.get(seller_orders.url(1)))


def test_automatic_cancelling_waits_while_a_kibo_order_is_unread(kibo, shop):
    accounts.offline()
    deliver(cancel_request())
    receive(event("order.opened", shop.place()["id"]))
    assert "not read yet" in vetoes()[0]
    run("sync", "kibo-fetch")
    assert vetoes() == []


def test_an_opened_return_alerts_until_it_is_finished(kibo, shop, staff):
    record = shop.open_return(shop.place())
    shop.settle_return(record, "Authorized")
    catch_up(kibo)
    assert alerts() == ["Return 7 of order 1043 was opened in Kibo."]
    assert alerts()[0] in text_of(staff.get("/"))
    shop.settle_return(record, "Closed")
    catch_up(kibo)
    assert alerts() == []


def test_a_late_opening_does_not_alert_for_a_closed_return(receiver):
    receive(event("return.closed", minute=5))
    receive(event("return.opened"))
    assert alerts() == []


def test_a_return_that_is_marked_as_seen_stays_quiet(receiver, staff):
    receive(event("return.opened"))
    page = staff.post(f"{stored('return').get_absolute_url()}seen/", follow=True)
    assert "first Marked the return as seen." in text_of(page)
    receive(event("return.updated", minute=1))
    assert alerts() == []


def test_the_return_alert_can_be_dismissed_and_switched_off(receiver, staff):
    receive(event("return.opened", "r1"))
    staff.post("/alerts/dismiss/", {"all": "1"})
    run("sync", "kibo-alerts")
    assert alerts() == []
    receive(event("return.opened", "r2"))
    assert alerts() == ["Return r2 was opened in Kibo."]
    staff.post("/alerts/settings/", {})
    receive(event("return.opened", "r3"))
    assert alerts() == []
