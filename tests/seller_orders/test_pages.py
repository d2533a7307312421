"""How requests and events appear on pages, and the admin's actions on an order."""

import pytest

from seller_orders.models import Order
from sellerhub.staff.models import AuditEntry
from simulator import seller as simulated
from tests.support.accounts import SELLER_ID
from tests.support.commands import export
from tests.support.messages import ORDER_ID, cancel_request, deliver, order_change
from tests.support.pages import text_of

pytestmark = pytest.mark.usefixtures("seller")


def admin_action(staff, name):
    data = {"action": name, "_selected_action": [Order.objects.get().pk]}
    return text_of(staff.post("/admin/seller_orders/order/", data, follow=True))


@pytest.mark.parametrize(
    ("url", "end"), [("/", "Canceled"), ("/cancels/", "Canceled"), ("/cancels/", "Shipped")]
)
def test_a_request_shows_until_the_order_is_cancelled_or_shipped(url, end, staff):
    deliver(cancel_request())
    assert ORDER_ID in staff.get(url).text
    assert "<title>(1) " in staff.get(url).text
    deliver(order_change(status=end, minute=1))
    assert ORDER_ID not in staff.get(url).text
    assert ORDER_ID in staff.get("/cancels/?outcome=all").text


def test_the_timeline_lists_an_event_once_however_many_ids_it_had(staff):
    deliver(order_change(minute=-5), *(cancel_request(sku="<b>") for _ in range(10)))
    page = staff.get(Order.objects.get().get_absolute_url())
    assert text_of(page).count("The buyer asks to cancel <b>.") == 1


def test_a_reread_from_the_admin_finds_a_request_that_no_message_announced(staff, amazon):
    deliver(order_change())
    order = simulated.Order(ORDER_ID, SELLER_ID, [simulated.Item("1", "SKU", "B01", "Tent")])
    amazon.seller.ask_to_cancel(amazon.seller.place(order), "Too slow")
    assert "Re-read: 1." in admin_action(staff, "reread")
    assert [(row["open"], row["reason"]) for row in export("cancel-requests")] == [
        (True, "Too slow")
    ]
    amazon.seller.ask_to_cancel(order, None)
    admin_action(staff, "reread")
    assert export("cancel-requests")[0]["outcome"] == "withdrawn"


def test_a_reread_that_fails_says_why(staff):
    deliver(order_change())
    assert "Amazon has no such record" in admin_action(staff, "reread")


@pytest.mark.parametrize(
    ("action", "outcome"), [("mark_cancelled", "cancelled"), ("end_request", "withdrawn")]
)
def test_a_fix_is_audited_and_survives_a_replay(action, outcome, staff):
    deliver(cancel_request())
    admin_action(staff, action)
    message = Order.objects.get().observations.exclude(notification=None).get().notification_id
    staff.post(f"/inbox/{message}/replay/")
    assert export("cancel-requests")[0]["outcome"] == outcome
    assert AuditEntry.objects.get(action="fixed").actor == "first"
