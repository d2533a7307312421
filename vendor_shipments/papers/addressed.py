"""A shipment with its two addresses: all that its labels and papers are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils import timezone

from vendor_orders.models import Address, VendorCode
from vendor_shipments import description, parties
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
    pairs = zip(description.of_all(shipments), ends_of(shipments), strict=True)
    return [Addressed(described, *ends) for described, ends in pairs]


def ends_of(shipments: Sequence[Shipment]) -> list[tuple[VendorCode, Party, Party]]:
    """Each shipment's vendor code, ship-from and ship-to, without reading its cartons."""
    known, found = parties.of_all(shipments, _ends), []
    for one in shipments:
        terms, addresses = known[one.pk]
        ship_from, ship_to = (Party(name, addresses.get(name)) for name in _ends(one, terms))
        found.append((terms, ship_from, ship_to))
    return found


def _ends(shipment: Shipment, terms: VendorCode) -> tuple[str, str]:
    return shipment.ship_from or terms.ship_from, shipment.ship_to
