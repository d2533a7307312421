"""Looking up addresses by party id."""

from collections.abc import Iterable
from urllib.parse import urlencode

from django.db.models import QuerySet

from sellerhub.bulk import Among
from sellerhub.lenient_json import Node
from sellerhub.ui.filters import keys_if_few
from vendor_orders.models import Address, PurchaseOrder

RECENT_ORDERS = 1000  # how many POs are searched for an address that is not stored
_PARTIES = {
    "ship_to": "shipToParty",
    "bill_to": "billToParty",
    "buying_party": "buyingParty",
    "selling_party": "sellingParty",
}


def of(account_id: int, party_ids: Iterable[str]) -> dict[str, Address]:
    """The addresses of these parties, by the ids as given. Those with none are left out.

    Ids match in any case. Where no address is stored, the newest PO that carries one gives it,
    as an unsaved Address. The number of queries does not depend on the number of parties.
    """
    wanted = {party_id for party_id in party_ids if party_id}
    known = {one.party_id.upper(): one for one in Address.objects.filter(account=account_id)}
    if missing := {party_id.upper() for party_id in wanted} - known.keys():
        orders = orders_of(account_id).filter(exported_at=None)
        known |= _carried_by(orders.filter(ship_to__in=wanted), missing)
        if missing := missing - known.keys():
            known |= _carried_by(orders, missing)
    return {one: known[one.upper()] for one in wanted if one.upper() in known}


def orders_of(account_id: int) -> QuerySet[PurchaseOrder]:
    """The account's POs. A few are named by their keys, so that sorting them reads no others."""
    orders = PurchaseOrder.objects.filter(account=account_id)
    keys = keys_if_few(PurchaseOrder, [account_id], RECENT_ORDERS)
    return orders if keys is None else orders.filter(Among("pk", keys))


def form_url(account_id: int, party_id: str, *, back_to: str = "") -> str:
    """The form that asks for one party's address, and then returns to the path `back_to`."""
    url = Address(account_id=account_id, party_id=party_id).get_absolute_url()
    return f"{url}&{urlencode({'next': back_to})}" if back_to else url


def _carried_by(orders: QuerySet[PurchaseOrder], party_ids: set[str]) -> dict[str, Address]:
    newest: dict[str, tuple[int, str]] = {}
    for pk, parties in orders.order_by("-pk").values_list("pk", "parties")[:RECENT_ORDERS]:
        for role, party in parties.items():
            if party.get("address") and party["id"].upper() in party_ids:
                newest.setdefault(party["id"].upper(), (pk, role))
    carriers = PurchaseOrder.objects.only("account", "raw").in_bulk(
        {pk for pk, _ in newest.values()}
    )
    found = (_read(carriers[pk], role) for pk, role in newest.values() if pk in carriers)
    return {one.party_id.upper(): one for one in found if one.line1 and one.country}


def _read(order: PurchaseOrder, role: str) -> Address:
    party = Node.parse(order.raw or "{}")["orderDetails"][_PARTIES[role]]
    address = party["address"]
    more = (address[part].text() for part in ("addressLine2", "addressLine3", "district"))
    return Address(
        account_id=order.account_id,
        party_id=party["partyId"].key(),
        name=address["name"].text() or party["partyId"].key(),
        line1=address["addressLine1"].text(),
        line2=", ".join(filter(None, more)),
        city=address["city"].text(),
        region=address["stateOrRegion"].text() or address["county"].text(),
        postal_code=address["postalCode"].text(),
        country=address["countryCode"].text().upper(),
        tax_number=party["taxInfo"]["taxRegistrationNumber"].text(),
    )
