"""The cancel desk's requests and the simulator's replies, held against Amazon's own models."""

from datetime import timedelta

from seller_orders.sync import parse
from sellerhub.lenient_json import Node
from tests.support import amazon_models
from tests.support.seller_orders import (
    cancel_all,
    catch_up,
    hear,
    place,
    requested,
    send,
    ship,
    states,
)
from tests.support.waiting import later


def test_catching_up_cancelling_and_shipping_follow_the_models(amazon, queue, staff):
    amazon.seller.api.largest_page = 1
    requested(amazon, 1)
    place(amazon, 2, quantity=2)
    place(amazon, 3)
    catch_up()
    ship(staff, 2, units={"TENT": 1}, method="Ground")
    ship(staff, 2, tracking="2", carrier="Bike")
    cancel_all(staff)
    amazon.faults.on("drop_after", operation="createFeed")
    send()
    with later(minutes=3):
        catch_up()
    assert states() + states("shipment") == ["confirmed"] * 3
    amazon.seller.feeds.processing_time = timedelta(hours=1)
    (too_late,) = requested(amazon, 4)
    cancel_all(staff)
    send()
    amazon.seller.set_status(too_late, "Shipped")
    hear()
    send()
    # The older model comes first, because both have a getOrder.
    models = ("ordersV0", "orders_2026-01-01", "feeds_2021-06-30")
    assert amazon_models.check_exchanges(amazon, *models) == {
        "searchOrders",
        "getOrder",
        "confirmShipment",
        "createFeedDocument",
        "createFeed",
        "cancelFeed",
        "getFeeds",
        "getFeed",
        "getFeedDocument",
    }
    asked = ",".join(call.request.query.get("includedData", "") for call in amazon.exchanges)
    assert not {"BUYER", "RECIPIENT"} & set(asked.split(","))


def test_the_sandboxs_listings_and_packages_are_read():
    replies = amazon_models.operations("orders_2026-01-01")["searchOrders"].sandbox_replies()
    orders = [order for status, body in replies if status == 200 for order in body["orders"]]
    assert orders
    for order in orders:
        assert len(parse.from_api(Node(order)).items) == len(order["orderItems"])
        assert list(parse.tracking_by_package(Node(order)).values()) == [
            package.get("trackingNumber", "") for package in order.get("packages", [])
        ]
