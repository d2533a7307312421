"""The product reads the canned replies that Amazon's sandbox gives."""

import json

import pytest

from seller_orders.sync import parse
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, vendor_shapes
from tests.support import accounts, amazon_models
from tests.support.commands import export
from vendor_orders.models import PurchaseOrder
from vendor_orders.sync import json_file


def replies(model, operation, status=200):
    every = amazon_models.operations(model)[operation].sandbox_replies()
    found = [body for code, body in every if code == status]
    assert found
    return found


@pytest.mark.parametrize("operation", ["getPurchaseOrders", "getPurchaseOrder"])
def test_purchase_orders_are_stored_with_every_line(operation, staff):
    for number, body in enumerate(replies("vendorOrders", operation)):
        account = accounts.offline(f"vendor {number}", "vendor", "")
        assert json_file.take_in(account, json.dumps(body), name="sandbox").odd == 0
        for order in body["payload"].get("orders", [body["payload"]]):
            row = PurchaseOrder.objects.get(account=account, number=order["purchaseOrderNumber"])
            items = order.get("orderDetails", {}).get("items", [])
            amounts = [int(item["orderedQuantity"]["amount"]) for item in items]
            assert [line.amount for line in row.lines.all()] == amounts
            assert staff.get(row.get_absolute_url()).status_code == 200
    assert export("po-lines")


def test_statuses_are_read():
    for body in replies("vendorOrders", "getPurchaseOrdersStatus"):
        for raw in body["payload"]["ordersStatus"]:
            status = vendor_shapes.read_status(Node(raw))
            answers = [item["acknowledgementStatus"] for item in raw["itemStatus"]]
            assert [(item.confirmation, item.accepted.amount) for item in status.items] == [
                (one["confirmationStatus"], one.get("acceptedQuantity", {}).get("amount"))
                for one in answers
            ]


def test_seller_orders_are_read():
    for body in replies("orders_2026-01-01", "getOrder"):
        facts = parse.from_api(Node(body["order"]))
        items = body["order"]["orderItems"]
        assert [item.item_id for item in facts.items] == [item["orderItemId"] for item in items]
        assert facts.purchased_at


def test_errors_are_typed_and_keep_amazons_words():
    for body in replies("vendorOrders", "submitAcknowledgement", 400):
        error = errors.from_reply(400, Node(body), "id")
        assert isinstance(error, errors.InvalidInput)
        assert body["errors"][0]["message"].rstrip(".") in str(error)
