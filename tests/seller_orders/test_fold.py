"""An order's state depends on its messages, and not on their order or on repeats."""

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from seller_orders.models import Order, OrderItem
from seller_orders.sync import parse
from sellerhub.alerts.models import Alert
from sellerhub.lenient_json import Node
from tests.support import accounts
from tests.support.commands import export
from tests.support.messages import cancel_request, deliver, order_change
from tests.support.sampling import how_many

pytestmark = pytest.mark.django_db

MESSAGES = st.builds(
    order_change,
    st.sampled_from(["a", "b"]),
    status=st.sampled_from([None, "Pending", "Unshipped", "Shipped", "Canceled", "Novel"]),
    by_buyer=st.booleans(),
    flags=st.dictionaries(st.sampled_from("12"), st.sampled_from([None, True, False])),
    channel=st.sampled_from([None, "MFN", "AFN"]),
    sku=st.sampled_from([None, "X", "Y"]),
    minute=st.integers(0, 2),  # few, so that ties are common
)


def outcome_of(batches):
    with transaction.atomic():
        for batch in batches:
            deliver(*batch)
        items = OrderItem.objects.values_list(
            "order__order_id", "item_id", "sku", "cancel_requested"
        )
        alerts = Alert.objects.open().values_list("subject_key")
        outcome = [export("orders"), export("cancel-requests"), list(items), list(alerts)]
        transaction.set_rollback(True)
    return [sorted(map(str, rows)) for rows in outcome]


@settings(max_examples=how_many(120))
@given(st.lists(MESSAGES, min_size=2, max_size=7), st.data())
def test_no_order_or_repetition_of_messages_changes_the_outcome(messages, data):
    accounts.offline()
    repeats = data.draw(st.lists(st.sampled_from(messages), max_size=4))
    shuffled = data.draw(st.permutations(messages + repeats))
    size = data.draw(st.integers(1, 3))
    batches = [shuffled[start : start + size] for start in range(0, len(shuffled), size)]
    assert outcome_of(batches) == outcome_of([messages])


@pytest.fixture
def _shop():
    accounts.offline()


def request():
    (row,) = export("cancel-requests")
    return row["outcome"], row["requested_at"][11:16]


@pytest.mark.usefixtures("_shop")
class TestRequests:
    def test_at_one_instant_the_further_status_wins(self):
        deliver(order_change(status="Shipped"), order_change(status="Unshipped"))
        assert export("orders")[0]["status"] == "shipped"

    def test_at_one_instant_a_request_beats_its_denial(self):
        deliver(cancel_request(), order_change(flags={"1": False}))
        assert request() == ("open", "09:00")

    def test_a_repeated_request_keeps_its_first_time(self):
        deliver(cancel_request(), cancel_request(minute=9))
        assert request() == ("open", "09:00")

    def test_a_request_after_a_withdrawal_opens_a_new_alert(self):
        deliver(cancel_request())
        deliver(order_change(flags={"1": False}, minute=1))
        assert request() == ("withdrawn", "09:00")
        deliver(cancel_request(minute=2))
        assert request() == ("open", "09:02")
        assert (Alert.objects.count(), Alert.objects.open().count()) == (2, 1)

    def test_a_request_that_names_no_item_stays_until_the_whole_order_says_no(self):
        deliver(cancel_request(flags={}), order_change(minute=1))
        assert request()[0] == "open"
        deliver(order_change(flags={"1": False}, minute=2))
        assert request()[0] == "withdrawn"

    def test_a_request_closes_once_amazon_is_known_to_fulfil_the_order(self):
        deliver(cancel_request(channel=None))
        assert request()[0] == "open"
        deliver(order_change(channel="AFN", minute=-5))
        assert request()[0] == "amazon"

    def test_two_accounts_keep_one_order_id_apart(self):
        accounts.offline("other", partner_id="A2OTHER")
        deliver(cancel_request(), order_change(seller="A2OTHER", status="Shipped", minute=1))
        assert Order.objects.count() == 2
        assert request()[0] == "open"


@pytest.mark.parametrize(
    ("status", "left", "units"), [("UNSHIPPED", 0, 0), ("UNSHIPPED", 1, 1), ("CANCELLED", 0, 3)]
)
def test_an_item_cancelled_out_of_an_open_order_keeps_only_its_units_to_ship(status, left, units):
    item = {
        "orderItemId": "1",
        "quantityOrdered": 3,
        "fulfillment": {"quantityFulfilled": 0, "quantityUnfulfilled": left},
        "cancellation": {"cancellationExecution": {"cancelledBy": "MERCHANT"}},
    }
    order = Node({"fulfillment": {"fulfillmentStatus": status}, "orderItems": [item]})
    assert parse.from_api(order).items[0].quantity == units
