"""An invoice that is waiting to go, for the units that are marked as shipped."""

from tests.support import invoices
from tests.support.purchase_orders import stored


def fill(amazon, staff, user):
    invoices.set_up(stored().account)
    assert invoices.submit().submissions
