import pytest

from tests.support.replaying import replayed
from tests.support.shipments import accepted


@pytest.fixture
@replayed
def order(amazon, vendor):
    """An accepted Collect PO: 10 units on line 1, and 3 cases of 12 on line 2."""
    return accepted(amazon)
