"""A vendor that is set up to invoice, and sending invoices as cron and a person do."""

from django.urls import reverse

from tests.support.commands import export, problem_of
from vendor_invoices.invoices import proposals, queries, submitting
from vendor_orders.models import Address, VendorCode

TERMS = {
    "remit_to": "PAYEE",
    "bill_to": "AMAZONUS",
    "net_days": 30,
    "case_cost": "unit",
    "invoice_prefix": "INV-",
}


def set_up(account, *, country="US", tax_number="", code="VNDR1", **terms):
    VendorCode.objects.update_or_create(account=account, code=code, defaults=TERMS | terms)
    for party in ("PAYEE", "AMAZONUS"):
        address = {"name": f"{party} Inc", "line1": "1 Main St", "city": "Springfield"}
        address |= {"postal_code": "12345", "country": country, "tax_number": tax_number}
        Address.objects.update_or_create(account=account, party_id=party, defaults=address)


def problems(*options):
    """Run `invoice --send`, and return its error, or "" if it succeeds."""
    return problem_of("invoice", "--send", *options)


def submit(shipments=None):
    """Queue the invoices of these shipments, or of all that have none."""
    proposed = proposals.of_all(list(shipments or queries.unbilled()))
    return submitting.submit_all({one.shipment: one.version for one in proposed}, user=None)


def ticks(client, *, every=False):
    """What Send would post from the review page, as it opens or with every box ticked."""
    rows = client.get(reverse("invoice-review")).context["rows"]
    chosen = (row.checked.proposal for row in rows if every or row.is_ticked)
    return {"send": [f"{one.shipment.pk}:{one.version}" for one in chosen]}


def press_send(client, **options):
    return client.post(reverse("invoice-review"), ticks(client, **options), follow=True)


def states():
    return {one["invoice_number"]: one["state"] for one in export("invoices")}


def invoiced():
    return [line["invoiced_eaches"] for line in export("po-lines")]
