"""The rules about a vendor code's terms: tax, the parties, and when Amazon pays."""

from collections.abc import Iterator

from django.urls import reverse

from vendor_invoices.invoices.findings import Finding, Rule
from vendor_invoices.invoices.proposals import Proposal
from vendor_orders.terms import addresses
from vendor_shipments.parties import EUROPE

NO_INDIA = (
    "SellerHub does not make invoices with India's GST. Invoice it in Vendor Central, and mark it "
    "as invoiced elsewhere."
)


def findings(proposal: Proposal) -> Iterator[Finding]:
    """A country's rules follow the addresses, not the account's region."""
    content = proposal.content
    countries = {role: party.get("country") for role, party in content.parties.items()}
    if content.currency == "INR" or "IN" in (countries.get("bill_to"), countries.get("ship_to")):
        yield Finding(Rule.TAX, NO_INDIA)
        return
    in_europe = countries.get("bill_to") in EUROPE
    yield from _tax(proposal, in_europe=in_europe)
    for role in ("remit_to", "bill_to"):
        yield from _party(proposal, role, in_europe=in_europe)
    yield from _payment(proposal)


def _about_terms(proposal: Proposal, rule: Rule, text: str, *, blocks: bool = True) -> Finding:
    link = ("Open its terms", proposal.terms.get_absolute_url())
    return Finding(rule, f"Vendor code {proposal.terms} {text}", link, blocks)


def _tax(proposal: Proposal, *, in_europe: bool) -> Iterator[Finding]:
    terms, content = proposal.terms, proposal.content
    rates = [one.tax_rate for one in content.items] + [one.tax_rate for one in content.extras]
    if terms.tax_type and None in rates:
        yield _about_terms(proposal, Rule.TAX, "has a tax type, but no tax rate. It may be 0.")
    elif not terms.tax_type and terms.tax_rate:
        yield _about_terms(proposal, Rule.TAX, "has a tax rate, but no tax type.")
    elif not terms.tax_type and in_europe:
        text = "has no tax type and rate, and an invoice in Europe states its VAT, even at 0%."
        yield _about_terms(proposal, Rule.TAX, text)


def _party(proposal: Proposal, role: str, *, in_europe: bool) -> Iterator[Finding]:
    name, party = role.replace("_", "-"), proposal.content.parties.get(role)
    if not party:
        yield _about_terms(proposal, Rule.PARTIES, f"has no {name} party.")
        return
    if "line1" not in party:
        lacks = "address"
    elif role == "bill_to" and not party["city"]:
        lacks = "city, and Amazon wants its address in full"
    elif in_europe and not party["tax_number"]:
        lacks = "VAT number, which an invoice in Europe needs"
    else:
        return
    url = addresses.form_url(
        proposal.shipment.account_id, party["party_id"], back_to=reverse("invoice-review")
    )
    text = f"The {name} party {party['party_id']} has no {lacks}."
    # Outside Europe, Amazon needs only the id of the party that it pays.
    yield Finding(Rule.PARTIES, text, ("Add it", url), blocks=in_europe or role == "bill_to")


def _payment(proposal: Proposal) -> Iterator[Finding]:
    terms = proposal.terms
    if terms.net_days is None:
        text = "has no payment days, so its invoices state no terms and have no due date."
        yield _about_terms(proposal, Rule.PAYMENT_TERMS, text, blocks=False)
    elif terms.discount_percent and not 0 < (terms.discount_days or 0) <= terms.net_days:
        text = "has an early-payment discount, whose days must be from 1 to the payment days."
        yield _about_terms(proposal, Rule.PAYMENT_TERMS, text)
