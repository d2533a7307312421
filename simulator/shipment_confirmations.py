"""The business rules that Amazon applies to a shipment confirmation (ASN), after receiving it."""

import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from simulator.purchase_orders import PurchaseOrder
from simulator.transactions import Refusal, require
from simulator.wire import EUROPE, Json, now, parse_time

A_WEEK, A_YEAR = timedelta(days=7), timedelta(days=365)
_NORTH_AMERICA = {"US", "CA", "MX"}

Place = tuple[str, int]  # a PO's number, and the index of one of its lines


@dataclass
class Shipment:
    """A shipment as its latest accepted confirmation describes it."""

    partner: str
    confirmation: Json
    amounts: Counter[Place]  # each in its line's unit
    ssccs: set[str]
    created_at: datetime = field(default_factory=now)
    has_arrived: bool = False

    @property
    def id(self) -> str:
        return str(self.confirmation["shipmentIdentifier"])


def process(
    partner: str,
    confirmation: Json,
    orders: Mapping[str, PurchaseOrder],
    known: Sequence[Shipment],
    perishable: Container[str],
) -> Shipment:
    """Return the shipment that a confirmation describes, or raise Refusal.

    `orders` and `known` are the partner's POs and shipments. `perishable` has ASINs.
    """
    recent = [one for one in known if now() - one.created_at < A_YEAR]
    earlier = next((one for one in recent if one.id == confirmation["shipmentIdentifier"]), None)
    others = [one for one in recent if one is not earlier]
    items = {item["itemSequenceNumber"]: item for item in confirmation["shippedItems"]}
    require(len(items) == len(confirmation["shippedItems"]), "an itemSequenceNumber is repeated")
    amounts = Counter[Place]()
    for item in items.values():
        places = _places_of(item, confirmation, orders)
        place = next((one for one in places if one not in amounts), places[-1])
        amounts[place] += item["shippedQuantity"]["amount"]
    shipment = Shipment(partner, confirmation, amounts, _ssccs(confirmation, others))
    if confirmation["shipmentConfirmationType"] == "Replace":
        shipment.created_at = _check_replacement(shipment, earlier)
    else:
        require(not earlier, "the shipmentIdentifier was used in the last 365 days")
    for (number, index), amount in amounts.items():
        history = orders[number].lines[index].history
        accepted = min(history[-1].accepted, orders[number].lines[index].amount) if history else 0
        total = amount + sum(one.amounts[number, index] for one in others)
        require(total <= accepted, f"more is shipped on order {number} than was accepted")
    _check_dates(confirmation)
    _check_transport(confirmation, [orders[number] for number, _ in amounts], others)
    _check_cartons(confirmation, items, perishable)
    _check_pallets(confirmation)
    return shipment


def _places_of(item: Json, confirmation: Json, orders: Mapping[str, PurchaseOrder]) -> list[Place]:
    """The lines that an item may mean. It names none, and an order can repeat a product."""
    number = item.get("itemDetails", {}).get("purchaseOrderNumber", "")
    require(number in orders, f"there is no order {number}")
    order = orders[number]
    parties = (confirmation["sellingParty"]["partyId"], confirmation["shipToParty"]["partyId"])
    require(parties == (order.vendor_code, order.ship_to), f"the parties are not order {number}'s")
    products = (item.get("amazonProductIdentifier", ""), item.get("vendorProductIdentifier", ""))
    lines = {
        at: one for at, one in enumerate(order.lines) if products == (one.asin, one.product_id)
    }
    require(lines, f"the product identifiers of {products[0]} are not on order {number}")
    quantity = item["shippedQuantity"]
    places = [(number, at) for at in lines if quantity == lines[at].quantity(quantity["amount"])]
    is_in_unit = places and quantity["amount"] > 0
    require(is_in_unit, f"{products[0]} is not above 0, or not in the order's unit")
    return places


def _ssccs(confirmation: Json, others: Sequence[Shipment]) -> set[str]:
    containers = [one.get("cartonIdentifiers", []) for one in confirmation.get("cartons", [])]
    containers += [one["palletIdentifiers"] for one in confirmation.get("pallets", [])]
    found, used = set[str](), set[str]().union(*(one.ssccs for one in others))
    for identifiers in containers:
        kinds = [one["containerIdentificationType"] for one in identifiers]
        require(kinds == ["SSCC"], "a carton or pallet has no SSCC")
        code = identifiers[0]["containerIdentificationNumber"]
        require(re.fullmatch("00[0-9]{18}", code), f"SSCC {code} is not 00 and 18 digits")
        weighted = sum(int(digit) * (3, 1)[place % 2] for place, digit in enumerate(code[2:]))
        require(weighted % 10 == 0, f"SSCC {code} has a wrong check digit")
        require(code not in found and code not in used, f"SSCC {code} was used before")
        found.add(code)
    return found


def _check_replacement(shipment: Shipment, earlier: Shipment | None) -> datetime:
    """Return when the shipment that is replaced was first confirmed."""
    if not earlier:
        raise Refusal("there is no confirmation to replace")
    vendors = [one.confirmation["sellingParty"]["partyId"] for one in (shipment, earlier)]
    require(vendors[0] == vendors[1], "a replacement cannot change the selling party")
    require(now() - earlier.created_at <= A_WEEK, "it can be replaced for 7 days only")
    require(not earlier.has_arrived, "it has arrived, and cannot be replaced")
    require(shipment.amounts <= earlier.amounts, "a replacement cannot raise a quantity")
    return earlier.created_at


def _check_dates(confirmation: Json) -> None:
    require(confirmation.keys() >= {"shippedDate", "estimatedDeliveryDate"}, "a date is missing")
    shipped = parse_time(confirmation["shippedDate"])
    require(now() - A_WEEK <= shipped <= now(), "shippedDate is not within the past 7 days")
    arrives = parse_time(confirmation["estimatedDeliveryDate"])
    require(arrives >= shipped, "estimatedDeliveryDate is before shippedDate")


def _check_transport(
    confirmation: Json, orders: Sequence[PurchaseOrder], others: Sequence[Shipment]
) -> None:
    address = confirmation["shipFromParty"].get("address", {})
    country, details = address.get("countryCode"), confirmation.get("transportationDetails", {})
    require(country and address.get("postalCode"), "shipFromParty lacks a postal code or country")
    countries = {country, confirmation["shipToParty"].get("address", {}).get("countryCode")}
    if countries & _NORTH_AMERICA:
        require(re.fullmatch("[A-Z]{2,4}", details.get("carrierScac", "")), "no valid carrierScac")
        require(details.get("carrierShipmentReferenceNumber"), "no PRO number")
    bill = details.get("billOfLadingNumber", "")
    if confirmation.get("shipmentType") != "SmallParcel" or countries.intersection(EUROPE):
        is_date = re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}", bill)
        require(len(bill) > 1 and not is_date, "no valid billOfLadingNumber")
    sharing = [
        one.confirmation["shipToParty"]["partyId"]
        for one in others
        if one.confirmation.get("transportationDetails", {}).get("billOfLadingNumber") == bill != ""
    ]
    require(set(sharing) <= {confirmation["shipToParty"]["partyId"]}, "the BOL is another's")
    require(len(sharing) < 100, "a truck carries at most 100 confirmations")
    if any(order.window_kind == "ship" for order in orders):
        require(confirmation.get("amazonReferenceNumber"), "Collect needs amazonReferenceNumber")


def _check_cartons(confirmation: Json, items: Json, perishable: Container[str]) -> None:
    packed = Counter[str]()
    for carton in confirmation.get("cartons", []):
        is_parcel = confirmation.get("shipmentType") == "SmallParcel"
        require(carton.get("trackingNumber") or not is_parcel, "a parcel has no trackingNumber")
        references = [content["itemReference"] for content in carton["items"]]
        require(len(set(references)) == len(references) > 0, "a carton repeats an item or is empty")
        for content in carton["items"]:
            require(content["itemReference"] in items, "an itemReference refers to no item")
            item = items[content["itemReference"]]
            units = [one["shippedQuantity"] | {"amount": 0} for one in (content, item)]
            require(units[0] == units[1], "a carton's unit is not its item's")
            packed[content["itemReference"]] += content["shippedQuantity"]["amount"]
            details = item["itemDetails"] | content.get("itemDetails", {})
            if (asin := item.get("amazonProductIdentifier", "")) in perishable:
                require(details.keys() >= {"lotNumber", "expiry"}, f"{asin} needs lot and expiry")
    shipped = {number: item["shippedQuantity"]["amount"] for number, item in items.items()}
    require(packed == Counter(shipped), "the cartons do not add up to shippedItems")


def _check_pallets(confirmation: Json) -> None:
    cartons = sorted(one["cartonSequenceNumber"] for one in confirmation["cartons"])
    require(len(set(cartons)) == len(cartons), "a cartonSequenceNumber is repeated")
    counts, pallets = confirmation.get("shipmentMeasurements", {}), confirmation.get("pallets")
    is_palletized = confirmation.get("shipmentStructure", "").startswith("Pallet")
    require(is_palletized == bool(pallets), "shipmentStructure does not fit the pallets")
    if not pallets:
        require(counts.get("cartonCount") == len(cartons), "cartonCount is missing or wrong")
        return
    require(counts.get("palletCount") == len(pallets), "palletCount is missing or wrong")
    loads = [one["cartonReferenceDetails"]["cartonReferenceNumbers"] for one in pallets]
    loaded = sorted(number for load in loads for number in load)
    require(loaded == cartons, "each carton must be on exactly one pallet")
