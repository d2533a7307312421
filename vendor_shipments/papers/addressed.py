"""A shipment with its two addresses: all that its labels and papers are drawn from."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils import timezone

from vendor_orders.models import Address, VendorCode
from vendor_orders.terms import addresses, vendor_codes
from vendor_shipments import description
from vendor_shipments.description import Description
from vendor_shipments.models import Shipment


@dataclass(frozen=True)
class Party:
    party_id: str
    address: Address | None

    @property
    def lines(self) -> list[str]:
        """Its address, or its id alone if it has none."""
        return self.address.lines if self.address else [self.party_id]


@dataclass(frozen=True)
class Addressed:
    described: Description
    terms: VendorCode
    ship_from: Party
    ship_to: Party

    @property
    def shipment(self) -> Shipment:
        return self.described.shipment

    @property
    def country(self) -> str:
        """Where the papers are printed. Empty if neither address is known."""
        address = self.ship_from.address or self.ship_to.address
        return address.country if address else ""

    @property
    def carrier(self) -> str:
        return self.shipment.carrier_name or self.shipment.scac

    @property
    def ship_date(self) -> str:
        at = self.shipment.shipped_at or self.shipment.departed_at
        return timezone.localdate(at).isoformat() if at else ""

    @property
    def address_boxes(self) -> dict[str, str | Sequence[str]]:
        ship_to = f"Ship to {self.ship_to.party_id}"
        return {"Ship from": self.ship_from.lines, ship_to[:40]: self.ship_to.lines}


def of_all(shipments: Sequence[Shipment]) -> list[Addressed]:
    """In a number of queries that depends only on the shipments' accounts."""
    by_account = defaultdict(list)
    for described in description.of_all(shipments):
        by_account[described.shipment.account_id].append(described)
    found = {}
    for account_id, group in by_account.items():
        terms = vendor_codes.of(account_id, {one.shipment.vendor_code for one in group})
        ends = {
            one.pk: (one.ship_from or terms[one.vendor_code].ship_from, one.ship_to)
            for one in (described.shipment for described in group)
        }
        known = addresses.of(account_id, {party for both in ends.values() for party in both})
        for one in group:
            parties = (Party(party, known.get(party)) for party in ends[one.shipment.pk])
            found[one.shipment.pk] = Addressed(one, terms[one.shipment.vendor_code], *parties)
    return [found[one.pk] for one in shipments]
