"""A payment with an invoice, a claim and a chargeback."""

from tests.support.remittances import pay


def fill(customer, amazon):
    name = customer.name.upper()
    rows = [(f"{name}-9", "100"), (f"{name}-9SC", "-10"), (f"{name}VCBSINV", "-5")]
    pay(customer.vendor, f"{name}410", *rows)
