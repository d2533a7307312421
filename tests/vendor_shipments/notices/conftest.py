from functools import partial

import pytest

from tests.support import notices, purchase_orders, shipments
from tests.support.replaying import replayed


@pytest.fixture
@replayed
def placed(amazon, vendor):
    """Amazon's copy of the default PO, which is accepted and read. The vendor is set up to ship."""
    order = notices.accepted(amazon)
    purchase_orders.sweep()
    notices.set_up(vendor)
    return order


@pytest.fixture
def draft(placed):
    """The whole PO in four cartons, with the carrier's numbers."""
    return shipments.pack(purchase_orders.stored(), identifier="S1", **notices.CARRIER)


@pytest.fixture
def load(placed, tmp_path):
    """Imports rows as a packing list, and returns the command's error."""
    return partial(notices.problems_of, tmp_path)
