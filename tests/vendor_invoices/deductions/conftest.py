import pytest

from tests.support import accounts, invoices, notices, purchase_orders
from tests.support.notices import CASES, row
from tests.support.replaying import replayed


@pytest.fixture
def files(db):
    return accounts.offline("files", "vendor", "")


@pytest.fixture
@replayed
def billed(amazon, vendor, tmp_path):
    """A PO of 10 units and 3 cases of 12 at 4.50: acknowledged, shipped as S1, and invoiced."""
    order = purchase_orders.place(amazon, window_kind="delivery")
    purchase_orders.sweep()
    purchase_orders.accept()
    purchase_orders.send()
    notices.set_up(vendor)
    invoices.set_up(vendor)
    number = {"Invoice_number": "INV-7"}
    rows = [row(**number), row(quantity=36, carton="2", ASIN=CASES, **number)]
    assert notices.problems_of(tmp_path, rows, "--send") == ""
    assert invoices.problems() == ""
    return order
