"""Confirming a shipment: what blocks it, and how Amazon's record confirms it."""

import json
from datetime import timedelta

import pytest

from sellerhub.outbox.models import Submission
from tests.support.pages import fields_of, text_of
from tests.support.seller_orders import (
    alerts,
    cancel_all,
    case,
    catch_up,
    close,
    hear,
    hold,
    place,
    requested,
    scan,
    send,
    ship,
    states,
    url,
    writes,
)
from tests.support.waiting import at_once, later

pytestmark = pytest.mark.usefixtures("queue")


def sent(amazon):
    return [one["body"]["packageDetail"] for one in writes(amazon, "confirmShipment")]


def test_an_order_goes_in_several_packages_each_confirmed_by_amazons_record(amazon, staff):
    order = place(amazon, skus=("TENT", "LAMP"), quantity=2)
    hear()
    ship(staff, units={"TENT": 1}, method="Ground")
    assert "2 of TENT, with 1 left" in ship(staff, tracking="X", units={"TENT": 2})
    ship(staff, tracking="2", carrier="Bike & Sons")
    assert states("shipment") == ["pending"] * 2
    send()
    first, second = sent(amazon)
    assert (states("shipment"), order.status) == (["confirmed"] * 2, "Shipped")
    assert (first["carrierCode"], first["trackingNumber"]) == ("UPS", "1Z001")
    assert (second["carrierCode"], second["carrierName"]) == ("Other", "Bike & Sons")
    assert [item["quantity"] for item in second["orderItems"]] == [1, 2]
    assert "Confirm UPS 1Z001 as shipped" in text_of(staff.get(url())).partition("History")[2]
    assert scan(staff, "1z001") == ("stop", "shipped")


def test_a_double_click_confirms_one_package(amazon, staff):
    place(amazon, quantity=2)
    hear()
    ship(staff, units={"TENT": 1})
    assert "already confirmed or being sent" in ship(staff, units={"TENT": 1})
    assert len(states("shipment")) == 1


@pytest.mark.parametrize("is_a_hold", [False, True])
def test_an_open_case_blocks_a_shipment_unless_a_person_gives_a_reason(is_a_hold, amazon, staff):
    if is_a_hold:
        place(amazon)
        hear()
        hold(staff)
    else:
        requested(amazon, 1)
    assert "Nothing was sent" in ship(staff, override="  ")
    assert states("shipment") == []
    assert "despite it: Custom made" in ship(staff, override="Custom made")
    send()
    assert (states("shipment"), case().outcome) == (["confirmed"], "shipped")


def test_a_request_that_came_while_the_form_was_open_asks_for_the_reason(amazon, staff):
    order = place(amazon)
    hear()
    form = fields_of(staff.get(url(1, "ship/"))) | {"carrier": "UPS", "tracking": "1"}
    amazon.seller.ask_to_cancel(order)
    hear()
    page = staff.post(url(1, "ship/"), form)
    assert ("The buyer asks to cancel it" in text_of(page), states("shipment")) == (True, [])
    staff.post(url(1, "ship/"), fields_of(page) | {"override": "Already collected"})
    assert states("shipment") == ["pending"]


def test_a_request_that_only_the_live_read_finds_stops_the_shipment(amazon, staff):
    order = place(amazon)
    hear()
    ship(staff)
    amazon.seller.ask_to_cancel(order)
    send()
    assert (states("shipment"), sent(amazon), case().is_open) == (["withdrawn"], [], True)
    assert "The buyer asks to cancel it" in alerts("submission")[0]


def test_ship_the_rest_leaves_the_requested_item_out(amazon, staff):
    order = place(amazon, skus=("TENT", "LAMP"))
    amazon.seller.ask_to_cancel(order, items=order.items[:1])
    hear()
    close(staff, "ship_rest")
    assert "give a reason" not in text_of(staff.get(url(1, "ship/")))
    assert "asks to cancel TENT" in ship(staff, units={"TENT": 1, "LAMP": 1})
    ship(staff)
    send()
    assert sent(amazon)[0]["orderItems"] == [{"orderItemId": order.items[1].id, "quantity": 1}]


@pytest.mark.parametrize("fault", ["", "drop_after"])
def test_a_cancel_in_flight_always_blocks_a_shipment(fault, amazon, staff):
    requested(amazon, 1)
    cancel_all(staff)
    amazon.seller.feeds.processing_time = timedelta(days=1)
    if fault:
        amazon.faults.on(fault, operation="createFeed")
    assert "being sent to Amazon" in ship(staff, override="I insist")
    send()
    with later(hours=2):
        send()
        staff.post(f"/submissions/{Submission.objects.get().pk}/dismiss/")
        assert "being sent to Amazon" in ship(staff, override="I insist")
    assert (states(), states("shipment")) == (["differs"], [])


def test_a_shipment_in_flight_blocks_a_cancel(amazon, staff):
    order = place(amazon)
    hear()
    ship(staff)
    amazon.seller.ask_to_cancel(order)
    hear()
    refused = staff.post("/cancels/send/", {"orders": case().order_id}, follow=True)
    assert ("would refund the whole order" in text_of(refused), states()) == (True, [])


@pytest.mark.django_db(transaction=True)
def test_of_a_cancel_and_a_shipment_at_the_same_moment_one_goes(amazon, staff):
    requested(amazon, 1)
    form = fields_of(staff.get(url(1, "ship/"))) | {
        "carrier": "UPS",
        "tracking": "1",
        "override": "x",
    }
    address, pk = url(1, "ship/"), case().order_id
    at_once(lambda: staff.post(address, form), lambda: staff.post("/cancels/send/", {"orders": pk}))
    assert Submission.objects.count() == 1


def test_a_lost_reply_is_resolved_by_reading_and_not_by_sending_again(amazon, staff):
    place(amazon)
    hear()
    ship(staff)
    amazon.faults.on("drop_after", operation="confirmShipment")
    send()
    send()
    assert (states("shipment"), len(sent(amazon))) == (["confirmed"], 1)


def test_a_second_try_keeps_the_packages_number(amazon, staff):
    place(amazon)
    hear()
    ship(staff)
    amazon.faults.on("server_error", operation="confirmShipment")
    send()
    send()
    assert states("shipment") == ["unknown"]
    ship(staff)
    send()
    bodies = [json.loads(call.request.body) for call in amazon.calls("confirmShipment")]
    assert [body["packageDetail"]["packageReferenceId"] for body in bodies] == ["1001"] * 2
    assert (states("shipment"), alerts("submission")) == (["superseded", "confirmed"], [])


@pytest.mark.parametrize(("status", "words"), [("Canceled", "cancelled"), ("Shipped", "shipped")])
def test_an_order_that_ended_after_the_click_is_not_confirmed(status, words, amazon, staff):
    order = place(amazon)
    catch_up()
    ship(staff)
    amazon.seller.set_status(order, status)
    send()
    assert (sent(amazon), Submission.objects.get().reason) == ([], f"The order is already {words}.")
