"""A disputed claim on the customer's PO, with a proof of delivery. It follows `remittances`."""

from tests.sellerhub.access.two_accounts.requests import Request
from tests.support import deductions
from vendor_invoices.deductions import editing, refreshing
from vendor_invoices.models import Deduction


def fill(customer, amazon):
    refreshing.catch_up()
    name, claims = customer.name.upper(), Deduction.objects.filter(account=customer.vendor)
    entered = {"dispute_id": f"DSPT{name}", "named_orders": customer.order.number}
    editing.change(claims, entered | {"owner": customer.user}, user=customer.user)
    editing.add_proof(claims.first(), deductions.picture(), f"{name}.png", user=customer.user)
    customer.requests += [
        Request("GET", url, {"q": text})
        for url in ("/search/", "/deductions/")
        for text in (f"DSPT{name}", f"{name}-9SC")
    ]
