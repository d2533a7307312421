"""Only a request that Amazon says is the buyer's counts as one."""

import pytest
from django.utils import timezone

from seller_orders.models import Case, Policy
from seller_orders.sync import parse
from sellerhub.lenient_json import Node
from tests.support.commands import run
from tests.support.seller_orders import (
    cancel_all,
    case,
    catch_up,
    order_id,
    place,
    requested,
    scan,
    send,
    stored,
    url,
    writes,
)
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("queue")
NO_REQUEST = [
    {},
    {"cancellationRequest": {}},
    {"cancellationRequest": {"requester": "MERCHANT", "cancelReason": "Out of stock"}},
    {"cancellationRequest": {"requester": "AMAZON"}},
]
NAMES_NOBODY = {"cancellationRequest": {"cancelReason": "Too slow"}}


def amazon_now_shows(order, cancellation):
    order.items[0].cancel_reason = None
    order.items[0].cancellation = cancellation
    order.updated_at = timezone.now()


@pytest.mark.parametrize("cancellation", [*NO_REQUEST, NAMES_NOBODY])
def test_what_is_not_the_buyers_request_opens_no_case_and_cancels_nothing(cancellation, amazon):
    policy = Policy.current()
    policy.auto_cancel_since = timezone.now()
    policy.save()
    order = place(amazon)
    order.items[0].cancellation = cancellation
    catch_up()
    with later(hours=1):
        run("sync")
    assert order.status == "Unshipped"
    assert not Case.objects.exists()


@pytest.mark.parametrize(
    "cancellation",
    [
        {"cancellationRequest": {"requester": "Buyer", "cancelReason": "Too slow"}},
        {"requester": "BUYER", "cancelReason": "Too slow"},
    ],
    ids=["as in the model", "as in the migration guide"],
)
def test_the_buyers_request_is_found_in_both_published_forms(cancellation, amazon):
    place(amazon).items[0].cancellation = cancellation
    catch_up()
    assert case().is_open
    assert case().reason == "Too slow"


@pytest.mark.parametrize("cancellation", [*NO_REQUEST, NAMES_NOBODY])
def test_a_cancel_does_not_leave_unless_the_last_read_names_the_buyer(cancellation, amazon, staff):
    (order,) = requested(amazon, 1)
    cancel_all(staff)
    amazon_now_shows(order, cancellation)
    send()
    assert writes(amazon, "createFeed") == []
    assert order.status == "Unshipped"


@pytest.mark.parametrize(
    ("cancellation", "outcome"),
    [({"cancellationRequest": {}}, "withdrawn"), (NAMES_NOBODY, "open")],
)
def test_an_empty_request_is_a_withdrawal_but_one_that_names_nobody_is_not(
    cancellation, outcome, amazon, staff
):
    (order,) = requested(amazon, 1)
    amazon_now_shows(order, cancellation)
    staff.post(url(1, "reread/"))
    assert case().outcome == outcome


def test_an_empty_cancellation_takes_no_units_off_an_item():
    item = {"orderItemId": "1", "quantityOrdered": 3, "cancellation": {"cancellationExecution": {}}}
    order = Node({"fulfillment": {"fulfillmentStatus": "UNSHIPPED"}, "orderItems": [item]})
    assert parse.from_api(order).items[0].quantity == 3


def test_another_requesters_item_is_not_part_of_the_buyers_request(amazon, staff):
    order = place(amazon, skus=("TENT", "LAMP"))
    order.items[0].cancellation = NO_REQUEST[2]
    order.items[1].cancel_reason = "Too slow"
    catch_up()
    assert [item.sku for item in stored().facts.requested_items] == ["LAMP"]
    assert case().reason == "Too slow"
    assert scan(staff, order_id(1)) == ("stop", "requested")
