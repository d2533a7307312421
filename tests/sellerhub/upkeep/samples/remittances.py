"""A payment with an invoice and a claim."""

from tests.support.purchase_orders import stored
from tests.support.remittances import pay


def fill(amazon, staff, user):
    pay(stored().account, "410000101", ("ERP-1", "100.25"), ("ERP-1SC", "-10.50"))
