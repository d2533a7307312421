"""Confirming a shipment through the API."""

import pytest

from sellerhub.outbox.models import Submission
from tests.support.api import error, post, program, rows
from tests.support.commands import export
from tests.support.seller_orders import hear, order_id, place, requested, send, states, writes

pytestmark = pytest.mark.usefixtures("queue")
TRACKING = "1Z999AA10123456784"


@pytest.fixture
def erp(amazon, queue):
    place(amazon, 1, quantity=2)
    hear()
    return program("read", "ship")


def ship(client, number=1, **given):
    body = {"carrier": "UPS", "tracking_number": TRACKING} | given
    return post(client, f"orders/{order_id(number)}/shipments", body)


def units(client, quantity):
    return [
        {"order_item_id": rows(client, "order-items")[0]["order_item_id"], "quantity": quantity}
    ]


def test_a_shipment_goes_once_however_often_it_is_repeated(amazon, erp):
    assert [ship(erp).status_code, ship(erp).status_code] == [202, 200]
    assert export("audit")[-1]["actor"] == "API token “ERP”"
    send()
    again = ship(erp, tracking_number=TRACKING.lower())
    assert (again.status_code, again.json()["state"]) == (200, "confirmed")
    assert erp.get(f"/api/v1/orders/{order_id(1)}/shipments").json()["results"] == [again.json()]
    assert "submitted before" in error(ship(erp, carrier="FedEx"), 409)
    assert len(writes(amazon, "confirmShipment")) == 1


def test_an_order_can_leave_in_two_packages_but_not_with_more_than_was_ordered(erp):
    assert ship(erp, items=units(erp, 1)).status_code == 202
    second = {"tracking_number": "1Z999AA10123456795"}
    assert "1 left to ship" in error(ship(erp, items=units(erp, 2), **second), 409)
    assert "(1)" in ship(erp, **second).json()["summary"]


def test_the_forms_rules_refuse_a_shipment(amazon, erp):
    requested(amazon, 2)
    assert "The buyer asks to cancel it. Only a person" in error(ship(erp, 2), 409)
    error(ship(erp, 3), 404)
    for given, status, field in [
        ({"tracking_number": "N/A"}, 400, "tracking_number"),
        ({"carrier": "N/A"}, 400, "carrier"),
        ({"carrier": "Fedexx"}, 409, "carrier"),
        ({"items": units(erp, 0)}, 400, "items[0].quantity"),
        ({"items": units(erp, 1) * 2}, 400, "items[1].order_item_id"),
        ({"items": [{"order_item_id": "1", "quantity": 1}]}, 409, "items[0].order_item_id"),
        ({"ship_date": "9999-12-31"}, 409, "ship date"),
        ({"ship_date": "0001-01-01"}, 409, "ship date"),
    ]:
        assert field in error(ship(erp, **given), status), given
    assert states("shipment") == []


def test_a_shared_tracking_number_and_an_odd_carrier_go_once_they_are_vouched_for(amazon, erp):
    place(amazon, 2)
    hear()
    ship(erp)
    assert "same_parcel" in error(ship(erp, 2), 409)
    reply = ship(erp, 2, same_parcel=True, carrier="Fedexx", other_carrier=True)
    assert "goes as “Other”" in reply.json()["warnings"][0]


def test_only_previous_sends_a_failed_one_again_and_nothing_sends_one_in_doubt(erp):
    first = ship(erp).json()["id"]
    Submission.objects.update(state="withdrawn")
    assert ship(erp).json()["state"] == "withdrawn"
    second = ship(erp, previous=first).json()["id"]
    Submission.objects.filter(pk=second).update(state="unknown")
    assert ship(erp, previous=second).json()["state"] == "unknown"
    assert states("shipment") == ["withdrawn", "unknown"]
