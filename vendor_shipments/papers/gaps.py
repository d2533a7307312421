"""What is still to be set up or entered before a shipment's labels or papers are complete."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.urls import reverse

from vendor_orders.terms import addresses
from vendor_shipments import measures
from vendor_shipments.models import Mode
from vendor_shipments.papers.addressed import Addressed


class Gap(NamedTuple):
    text: str
    action: str  # the words of the link to the form that fills it
    url: str


def of(shipments: Iterable[Addressed], kind: str) -> list[Gap]:
    """The gaps in these shipments' labels or in one kind of paper, each once."""
    checks = {
        "labels": [_ssccs, _addresses],
        "packing_slip": [_addresses],
        "bill_of_lading": [_addresses, _carrier, _weights],
        "pick_list": [],
    }[kind]
    return list(dict.fromkeys(gap for one in shipments for check in checks for gap in check(one)))


def _ssccs(one: Addressed) -> Iterator[Gap]:
    shipment, terms = one.shipment, one.terms
    if shipment.has_ssccs:
        return
    text = f"{shipment} has no SSCCs, so it gets no labels."
    if terms.gs1_prefix:
        yield Gap(text, "Issue them on its page", shipment.get_absolute_url())
    else:
        yield Gap(
            f"{text} Vendor code {terms} has no GS1 prefix. If you have none, make the notice and "
            "labels in Vendor Central, and mark the shipment as shipped here.",
            "Set the GS1 prefix",
            terms.get_absolute_url(),
        )


def _addresses(one: Addressed) -> Iterator[Gap]:
    if not one.ship_from.party_id:
        text = f"Vendor code {one.terms} has no ship-from warehouse."
        yield Gap(text, "Set the ship-from", one.terms.get_absolute_url())
    for party in (one.ship_from, one.ship_to):
        if party.party_id and not party.address:
            url = addresses.form_url(one.shipment.account_id, party.party_id)
            yield Gap(f"{party.party_id} has no address.", "Add its address", url)


def _carrier(one: Addressed) -> Iterator[Gap]:
    shipment = one.shipment
    is_lacking = {
        "bill of lading number": not (shipment.bill_of_lading or shipment.own_bill_of_lading),
        "carrier": not one.carrier,
        "ARN": shipment.is_collect and not shipment.arn,
        "seal number": shipment.mode == Mode.TRUCKLOAD and not shipment.seal_number,
    }
    if lacking := [name for name, is_so in is_lacking.items() if is_so]:
        url = f"{reverse('shipment-details')}?shipment={shipment.pk}"
        yield Gap(f"{shipment} has no {' and no '.join(lacking)}.", "Enter the details", url)


def _weights(one: Addressed) -> Iterator[Gap]:
    measured = measures.of(one.described)
    for goods in [] if measured.kg else measured.lacking:
        if goods.product and not goods.product.kg_of(1):
            text = f"{goods.sku} has no carton weight, or no units per carton."
            yield Gap(text, "Enter its packing", f"{goods.product.get_absolute_url()}#packing")
        elif not goods.product:
            text = f"{goods.name} has no weight, since it is not mapped to a SKU."
            yield Gap(text, "Open Products", reverse("products"))
