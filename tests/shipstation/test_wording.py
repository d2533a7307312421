"""What a page advises about an order in ShipStation."""

import pytest

from seller_orders.models import Case, Order
from shipstation.holds import wording
from shipstation.models import Watch


@pytest.mark.parametrize(("status", "is_unpaid"), [("unshipped", False), ("pending", True)])
def test_only_an_unpaid_order_is_said_to_stay_held_until_it_is_paid(status, is_unpaid):
    order = Order(status=status)
    order.case = Case(outcome="ship_rest")
    assert ("as paid" in wording.advice(Watch(order=order, state="held"))) == is_unpaid
