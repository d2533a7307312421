"""A party as Amazon's shipment notices and invoices name it."""

from typing import Any

from vendor_orders.models import Address

Json = dict[str, Any]

# The European Union, and the other countries of Europe from which vendors ship.
EUROPE = {
    *("AT", "BE", "BG", "CH", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GB", "GR", "HR"),
    *("HU", "IE", "IT", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK"),
}
GST_COUNTRIES = ("AU", "CA", "IN", "NZ", "SG")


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
