"""An invoice that was sent, for a unit that was marked as shipped."""

from django.utils import timezone

from tests.sellerhub.access.two_accounts.requests import Request
from tests.support import invoices, purchase_orders
from vendor_orders.quantities import marks


def fill(customer, amazon):
    code, line = customer.name.upper(), customer.order.lines.get(key="1")
    invoices.set_up(customer.vendor, code=code, invoice_prefix=code)
    [mark] = marks.create({line: 1}, at=timezone.now(), user=customer.user)
    [submission] = invoices.submit([mark.shipment]).submissions
    purchase_orders.send()
    number = submission.subject_key
    customer.requests += [
        Request("GET", "/search/", {"q": number}),
        Request("GET", "/invoices/find/", {"account": customer.vendor.pk, "number": number}),
    ]
