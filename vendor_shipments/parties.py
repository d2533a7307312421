"""The parties of shipments: looking them up, and naming them in notices and invoices."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from vendor_orders.models import Address, VendorCode
from vendor_orders.terms import addresses, vendor_codes
from vendor_shipments.models import Shipment

Json = dict[str, Any]

# The European Union, and the other countries of Europe from which vendors ship.
EUROPE = {
    *("AT", "BE", "BG", "CH", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GB", "GR", "HR"),
    *("HU", "IE", "IT", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK"),
}
GST_COUNTRIES = ("AU", "CA", "IN", "NZ", "SG")


class Parties(NamedTuple):
    """A shipment's vendor code, and the addresses that are known, by party id."""

    terms: VendorCode
    addresses: Mapping[str, Address]


def of_all(
    shipments: Iterable[Shipment], needed: Callable[[Shipment, VendorCode], Iterable[str]]
) -> dict[int, Parties]:
    """By shipment id, in a number of queries that depends only on the shipments' accounts.

    `needed` gives the party ids whose addresses are looked up for a shipment.
    """
    by_account, found = defaultdict(list), dict[int, Parties]()
    for one in shipments:
        by_account[one.account_id].append(one)
    for account_id, group in by_account.items():
        terms = vendor_codes.of(account_id, {one.vendor_code for one in group})
        party_ids = {name for one in group for name in needed(one, terms[one.vendor_code])}
        known = addresses.of(account_id, party_ids)
        found |= {one.pk: Parties(terms[one.vendor_code], known) for one in group}
    return found


def filled(**fields: object) -> Json:
    """The fields that have a value."""
    return {name: value for name, value in fields.items() if value}


def party(party_id: str, address: Address | None, *, postal_key: str = "postalCode") -> Json:
    """With its address and tax number, if those are held. Invoices spell one key differently."""
    if not address:
        return {"partyId": party_id}
    tax = {
        "taxRegistrationType": "GST" if address.country in GST_COUNTRIES else "VAT",
        "taxRegistrationNumber": address.tax_number,
    }
    return filled(
        partyId=party_id,
        address=filled(
            name=address.name,
            addressLine1=address.line1,
            addressLine2=address.line2,
            city=address.city,
            stateOrRegion=address.region,
            countryCode=address.country,
            **{postal_key: address.postal_code},
        ),
        taxRegistrationDetails=address.tax_number and [tax],
    )
