"""The simulator refuses the invoices that Amazon is known to refuse."""

import copy
from decimal import Decimal

import pytest

from sellerhub.accounts.clients import client_for
from sellerhub.spapi import errors, vendor, vendor_invoices
from tests.support.invoices import submit
from vendor_invoices.models import Invoice


@pytest.fixture
def verdict(shipment):
    """Submits a changed copy of a good invoice, and returns the errors of its transaction."""
    submit()
    good = Invoice.objects.get().submission.payload["invoice"]
    client = client_for(shipment.account)

    def errors_of(number, change=lambda body: None):
        body = copy.deepcopy(good) | {"id": number}
        change(body)
        reference, _ = vendor_invoices.submit(client, [body])
        return " ".join(vendor.get_transaction(client, reference).errors)

    return errors_of


@pytest.mark.django_db(transaction=True)
def test_it_applies_each_rule(amazon, verdict):
    def first_line(**changes):
        return lambda body: body["items"][0].update(changes)

    def cent_more(body):
        body["invoiceTotal"]["amount"] = str(
            Decimal(body["invoiceTotal"]["amount"]) + Decimal("0.01")
        )

    def in_germany(body):
        body["billToParty"]["address"]["countryCode"] = "DE"

    tax = {"taxType": "ST", "taxAmount": {"currencyCode": "USD", "amount": "1"}}
    assert "does not add up" in verdict("1", cent_more)
    assert "used before" in verdict("1")
    assert "no bill-to" in verdict("2", lambda body: body.pop("billToParty"))
    assert "for Europe only" in verdict("3", lambda body: body.update(invoiceType="CreditNote"))
    assert "before its order" in verdict("4", lambda body: body.update(date="2020-01-01T00:00:00Z"))
    assert "another netCost" in verdict("5", first_line(netCost={"amount": "4.51"}))
    assert "not that of the lines" in verdict("6", first_line(taxDetails=[tax]))
    assert (verdict("7", in_germany), amazon.invoices.rejected_later) == ("", ["7"])
    assert verdict("8") == ""
    assert "than was shipped" in verdict("9")
    with pytest.raises(errors.InvalidInput, match="XML"):
        verdict("10", lambda body: body["remitToParty"].update(taxRegistrationDetails={}))
