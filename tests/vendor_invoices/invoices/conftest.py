from functools import partial

import pytest

from tests.support import invoices, notices, purchase_orders
from tests.support.notices import CASES, row
from tests.support.replaying import replayed
from vendor_shipments.models import Shipment


@pytest.fixture
@replayed
def placed(amazon, vendor):
    """Amazon's copy of an accepted PO: 10 units and 3 cases of 12, each at a cost of 4.50."""
    order = notices.accepted(amazon)
    purchase_orders.sweep()
    notices.set_up(vendor)
    invoices.set_up(vendor)
    return order


@pytest.fixture
def load(placed, tmp_path):
    """Imports rows as a packing list, and returns the command's error."""
    return partial(notices.problems_of, tmp_path)


@pytest.fixture
@replayed
def shipment(load):
    """The whole PO, with its notice sent."""
    assert load([row(), row(quantity=36, carton="2", ASIN=CASES)], "--send") == ""
    return Shipment.objects.get()
