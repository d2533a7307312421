"""The product's requests and the simulator's replies, held against Amazon's own models."""

import json
from datetime import timedelta

import jsonschema
import pytest
from django.utils import timezone

from seller_orders.models import Order
from seller_orders.sync import inputs
from simulator import seller as simulated
from simulator.scenario import Scenario
from tests.support import amazon_models
from tests.support.accounts import SELLER_ID
from tests.support.commands import run
from tests.support.purchase_orders import Form, line, place, send, states, sweep

VENDOR_MODELS = ("vendorOrders", "vendorTransactionStatus")


def test_the_vendor_calls_follow_the_models(amazon, vendor, staff):
    amazon.vendor.largest_page = 1
    amazon.vendor.processing_time = timedelta(minutes=5)
    book = line(3, list_price="9.00")
    book.asin = "123456789X"
    lines = [line(1, weight_unit="POUNDS"), line(2, 3, case_size=12), book]
    place(amazon, lines=lines, window_kind="delivery")
    place(amazon, "OTHER").change(1, amount=0)
    sweep()
    day = timezone.localdate() + timedelta(days=3)
    split = {"accepted": 5, "backordered": 3, "rejected": 2, "reason": "ObsoleteProduct"}
    Form(staff).type(1, **split, accepted_on=day, backordered_on=day).accept_all().press("send")
    Form(staff, "OTHER").accept_all().press("send")
    send()
    amazon.vendor.orders["OTHER"].vendor_code = "ELSE"
    amazon.vendor.catch_up(everything=True)
    lines[1].received = 1
    send()
    assert states() == ["confirmed", "refused"]
    assert amazon_models.check_exchanges(amazon, *VENDOR_MODELS) == {
        "getPurchaseOrders",
        "getPurchaseOrder",
        "getPurchaseOrdersStatus",
        "submitAcknowledgement",
        "getTransaction",
    }


def test_the_check_refuses_a_field_that_the_model_lacks():
    operation = amazon_models.operations(*VENDOR_MODELS)["submitAcknowledgement"]
    (body,) = operation.spec["parameters"]
    with pytest.raises(jsonschema.ValidationError, match="Additional properties"):
        operation.validate({"acknowledgments": []}, body["schema"])


def test_reading_an_order_follows_the_model_and_asks_for_no_personal_data(amazon, queue):
    order = simulated.Order("1-2-3", SELLER_ID, [simulated.Item("1", "SKU", "B01", "Tent")])
    amazon.seller.ask_to_cancel(amazon.seller.place(order))
    run("sync", "queue")
    inputs.reread(Order.objects.get())
    assert "getOrder" in amazon_models.check_exchanges(amazon, "orders_2026-01-01")
    asked = amazon.calls("getOrder")[0].request.query["includedData"].split(",")
    assert not {"BUYER", "RECIPIENT"} & set(asked)


def test_the_demos_data_follows_the_models(amazon):
    Scenario(amazon).make_past()
    known = amazon_models.operations(*VENDOR_MODELS)["getPurchaseOrder"]
    for order in amazon.vendor.orders.values():
        known.validate(order.as_json(), {"$ref": "#/definitions/Order"})
        known.validate(order.status_json(), {"$ref": "#/definitions/OrderStatus"})
    schema = jsonschema.Draft7Validator(amazon_models.load("schemas/OrderChangeNotification.json"))
    bodies = [json.loads(one.body) for queue in amazon.sqs.queues.values() for one in queue.waiting]
    changes = [body for body in bodies if body.get("NotificationType") == "ORDER_CHANGE"]
    assert len(changes) > 100
    for body in changes:
        schema.validate(body)
