"""How Kibo's events are parsed and summarised."""

import json

import pytest

from notifications.models import Notification
from tests.support.commands import export
from tests.support.kibo import catch_up, event, receive, stored, summaries
from tests.support.pages import text_of

SENTENCES = [
    (
        event("shipment.statuschanged", 12, orderId="o1", oldStatus="READY", newStatus="CANCELED"),
        "Shipment 12 of order o1: READY to CANCELED",
    ),
    (
        event("shipment.statuschanged", "1", NEWSTATUS="READY", LocationCode=338101),
        "Shipment 1: now READY at 338101",
    ),
    (
        event("shipment.statuschanged", "2", oldStatus=None, newStatus="FUTURE"),
        "Shipment 2: now FUTURE",
    ),
    (event("shipment.statuschanged", "3"), "Shipment 3 changed its status"),
    (
        event("shipment.workflowstatechanged", "4", OldState="PRE_ACCEPT", NewState="ACCEPTED"),
        "Shipment 4: workflow step PRE_ACCEPT to ACCEPTED",
    ),
    (
        event("shipment.workflowstatechanged", "5", newstate="PICK", fulfillmentlocationcode="A"),
        "Shipment 5: workflow step PICK at A",
    ),
    (event("shipment.itemadjusted", "6", LineId=2), "Shipment 6 had line 2 adjusted"),
    (event("shipment.itemadjusted", "7"), "Shipment 7 had an item adjusted"),
    (event("shipment.itemscanceled", "8"), "Shipment 8 had items cancelled"),
    (event("shipment.adjusted", "9"), "Shipment 9 was adjusted"),
    (event("Order.PendingReview", "o2"), "Order o2 awaits review"),
    (event("order.addresschanged", "o2", orderId="o2"), "Order o2 had its address changed"),
    (event("return.authorized", "r1"), "Return r1 was authorized"),
    (event("product.coderenamed", "MUG"), "Product MUG had its code renamed"),
    (event("productinventory.outofstock", "MUG"), "Product MUG is out of stock"),
    (event("payment.refunded", "p1", orderId="o3"), "Payment p1 of order o3 was refunded"),
    (event("customeraccount.created", "55"), "Customer account 55 was created"),
    (event("order.teleported", "o2"), "Order o2: Kibo reports order.teleported"),
    (event("wishlist.shared", None), "Wishlist: Kibo reports wishlist.shared"),
]


def test_every_topic_reads_as_one_sentence_and_unknown_ones_are_kept(receiver, staff):
    receive(*(body for body, _ in SENTENCES))
    assert summaries() == [sentence for _, sentence in SENTENCES]
    assert {row["state"] for row in export("notifications")} == {"applied"}
    inbox = text_of(staff.get("/inbox/"))
    assert [sentence for _, sentence in SENTENCES if sentence not in inbox] == []
    assert "Kibo shipment status changed" in inbox


def test_a_sentence_gets_the_orders_number_once_kibo_has_given_it(kibo, shop, staff):
    shop.set_status(shop.route(shop.place()), "FULFILLED")
    catch_up(kibo)
    expected = [
        "Order 1043 was opened",
        "Shipment 12 of order 1043: now READY at 338101",
        "Shipment 12 of order 1043: READY to FULFILLED at 338101",
        "Order 1043 was closed",
    ]
    assert summaries() == expected
    before = export("kibo")
    for row in Notification.objects.all():
        staff.post(f"{row.get_absolute_url()}replay/")
    assert (summaries(), export("kibo")) == (expected, before)


@pytest.mark.parametrize(
    ("stamp", "microsecond"),
    [("00.123Z", 123000), ("00.123456+00:00", 123456), ("00.1234567Z", 123456), ("00Z", 0)],
)
def test_timestamps_are_read_with_any_number_of_decimals(stamp, microsecond, receiver):
    receive(event("order.opened", fields={"timestamp": f"2025-01-15T12:00:{stamp}"}))
    at = Notification.objects.get().event_time
    assert (f"{at:%F %T %Z}", at.microsecond) == ("2025-01-15 12:00:00 UTC", microsecond)


def test_the_envelopes_own_keys_are_read_in_any_case_too(receiver, staff):
    properties = [{"Key": "NewStatus", "Value": "READY"}, {"Key": "Rush", "Value": True}]
    content = {"EventId": "1", "Topic": "shipment.statuschanged", "EntityId": 12}
    receive(b"\xef\xbb\xbf" + json.dumps(content | {"ExtendedProperties": properties}).encode())
    assert summaries() == ["Shipment 12: now READY"]
    page = staff.get(Notification.objects.get().get_absolute_url())
    assert "New status READY Rush true" in text_of(page)
    assert f'href="{stored("shipment").get_absolute_url()}"' in page.text
