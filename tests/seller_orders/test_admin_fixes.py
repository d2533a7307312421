"""Fixes made in the admin: confirmed first, undone by a person, and overruled by Amazon."""

import pytest

from sellerhub.staff.models import AuditEntry
from tests.support.commands import export, run
from tests.support.pages import fields_of, text_of
from tests.support.seller_orders import (
    cancel_all,
    case,
    catch_up,
    hear,
    place,
    requested,
    scan,
    send,
    ship,
    states,
    stored,
    url,
)

pytestmark = pytest.mark.usefixtures("queue")
ORDERS = "/admin/seller_orders/order/"


def choose(staff, action):
    """Tick the order in the admin's list, choose the action, and press Go."""
    form = {"action": action, "index": 0, "select_across": 0, "_selected_action": stored().pk}
    return staff.post(ORDERS, form, follow=True)


def fix(staff, action):
    return text_of(staff.post(ORDERS, fields_of(choose(staff, action)), follow=True))


def reread(staff):
    return text_of(staff.post(url(1, "reread/"), follow=True))


def test_a_fix_says_what_it_will_do_and_waits_to_be_confirmed(amazon, staff):
    requested(amazon, 1)
    page = choose(staff, "end_request")
    assert "The buyer asks to cancel TENT" in text_of(page)
    assert "will let these orders ship" in text_of(page)
    assert case().is_open
    staff.post(ORDERS, fields_of(page))
    assert case().outcome == "withdrawn"


@pytest.mark.parametrize("action", ["end_request", "mark_cancelled", "mark_shipped"])
@pytest.mark.parametrize("where", ["admin", "order page"])
def test_a_fix_can_be_undone(action, where, amazon, staff):
    requested(amazon, 1)
    before = export("orders"), export("cancel-requests")
    fix(staff, action)
    assert "Amazon last said: Unshipped. The buyer asks" in text_of(staff.get(url()))
    if where == "admin":
        choose(staff, "take_back_fixes")
    else:
        staff.post(url(1, "take-back-fixes/"))
    assert (export("orders"), export("cancel-requests")) == before
    assert case().is_open
    assert AuditEntry.objects.get(action="took back").actor == "first"
    assert "no fix to undo" in text_of(choose(staff, "take_back_fixes"))


@pytest.mark.parametrize("where", ["admin", "order page"])
def test_a_reread_that_disagrees_shows_both_and_amazon_wins(where, amazon, staff):
    (order,) = requested(amazon, 1)
    catch_up()
    reread(staff)
    fix(staff, "end_request")
    page = text_of(choose(staff, "reread")) if where == "admin" else reread(staff)
    both = "The fix: The buyer withdrew the request. Amazon: Unshipped. The buyer asks to cancel"
    assert both in page
    assert "This is what Amazon says now" not in page
    assert both in text_of(staff.get(url())).partition("History")[2]
    assert scan(staff, order.id) == ("stop", "requested")


def test_a_read_in_the_background_overrules_a_wrong_status(amazon, staff):
    requested(amazon, 1)
    fix(staff, "mark_cancelled")
    run("sync", "order-details")
    assert (stored().status, case().is_open) == ("unshipped", True)


def test_a_read_that_agrees_leaves_the_fix(amazon, staff):
    (order,) = requested(amazon, 1)
    order.items[0].cancel_reason = None
    fix(staff, "end_request")
    assert "This is what Amazon says now" in reread(staff)
    assert case().outcome == "withdrawn"


def test_a_change_from_before_the_fix_that_arrives_after_it_wins(amazon, staff):
    (order,) = requested(amazon, 1)
    amazon.seller.ask_to_cancel(order, None)
    amazon.seller.ask_to_cancel(order)
    fix(staff, "end_request")
    hear()
    assert case().is_open


def test_a_reply_that_lags_behind_a_notification_is_shown_beside_it(amazon, staff):
    order = place(amazon)
    before = order.updated_at
    amazon.seller.set_status(order, "Shipped")
    hear()
    order.status, order.updated_at = "Unshipped", before
    assert "The reply: Unshipped. The notification: Shipped." in reread(staff)


@pytest.mark.parametrize("was_asked", [False, True])
def test_a_withdrawal_needs_an_open_request(was_asked, amazon, staff):
    order = place(amazon)
    if was_asked:
        amazon.seller.ask_to_cancel(order)
        amazon.seller.ask_to_cancel(order, None)
    hear()
    assert "no open request to withdraw" in fix(staff, "end_request")
    assert not AuditEntry.objects.filter(action="fixed").exists()


@pytest.mark.parametrize("action", ["end_request", "mark_shipped"])
def test_a_fix_stops_a_cancel_that_is_not_sent_yet(action, amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    fix(staff, action)
    send()
    assert (states(), amazon.seller.ledger) == (["withdrawn"], [])


def test_recording_a_cancel_stops_a_shipment_that_is_not_sent_yet(amazon, staff):
    place(amazon)
    hear()
    ship(staff, tracking="1Z999AA10123456784")
    fix(staff, "mark_cancelled")
    send()
    assert (states("shipment"), amazon.seller.ledger) == (["withdrawn"], [])
