"""Purchase orders and their status, read from Amazon's JSON into dataclasses."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from sellerhub.lenient_json import Node, parse_time
from sellerhub.text import as_key

CASES, EACHES = "Cases", "Eaches"
_ADDRESS_PARTS = [
    "name",
    "addressLine1",
    "addressLine2",
    "addressLine3",
    "district",
    "city",
    "county",
    "stateOrRegion",
    "postalCode",
    "countryCode",
]


def eaches_per_unit(unit: str, unit_size: int | None) -> int | None:
    if unit == CASES:
        return unit_size if unit_size and unit_size > 0 else None
    if unit == EACHES or (not unit and unit_size in (None, 1)):
        return 1
    return None


@dataclass(frozen=True)
class Quantity:
    amount: int | None = None
    unit: str = ""
    unit_size: int | None = None

    @property
    def eaches_per_unit(self) -> int | None:
        return eaches_per_unit(self.unit, self.unit_size)

    @property
    def eaches(self) -> int | None:
        if not self.amount:
            return self.amount
        return self.amount * size if (size := self.eaches_per_unit) else None


@dataclass(frozen=True)
class Price:
    amount: Decimal | None = None
    currency: str = ""
    weight_unit: str = ""


@dataclass(frozen=True)
class Party:
    id: str = ""
    address: str = ""
    phone: str = ""
    tax_number: str = ""


@dataclass(frozen=True)
class ImportDetails:
    payment_method: str
    incoterms: str
    port: str
    containers: str
    instructions: str


@dataclass(frozen=True)
class Item:
    key: str  # the same for "00001" and "1", and unique in its order
    sequence: str  # as Amazon wrote it
    asin: str
    vendor_product_id: str
    ordered: Quantity
    backorder_allowed: bool
    cost: Price
    list_price: Price


@dataclass(frozen=True)
class Details:
    ordered_at: datetime | None
    changed_at: datetime | None
    state_changed_at: datetime | None
    order_type: str
    deal_code: str
    payment_method: str
    buying_party: Party
    selling_party: Party
    ship_to: Party
    bill_to: Party
    window_kind: str
    window_start: datetime | None
    window_end: datetime | None
    import_details: ImportDetails | None
    items: tuple[Item, ...]


@dataclass(frozen=True)
class Order:
    number: str
    state: str
    details: Details | None  # None when read with includeDetails=false
    raw: str


@dataclass(frozen=True)
class HistoryEntry:
    at: datetime | None
    accepted: Quantity
    rejected: Quantity


@dataclass(frozen=True)
class ItemStatus:
    key: str
    asin: str
    vendor_product_id: str
    ordered: Quantity
    cost: Price
    confirmation: str
    accepted: Quantity  # backorders included
    rejected: Quantity
    history: tuple[HistoryEntry, ...]
    received: Quantity
    last_received_at: datetime | None
    has_receipts: bool  # by its status, which may come without a quantity


@dataclass(frozen=True)
class OrderStatus:
    number: str
    closed: bool
    vendor_code: str
    ship_to: str
    items: tuple[ItemStatus, ...]


def read_order(node: Node) -> Order:
    """Raises ValueError only for an order that has no number to keep it under."""
    number = node["purchaseOrderNumber"].key()
    if not number:
        raise ValueError("it has no purchaseOrderNumber")
    details = node["orderDetails"]
    return Order(
        number=number,
        state=node["purchaseOrderState"].key(),
        details=_details(details) if details.is_object and details.value else None,
        raw=node.dumps(),
    )


def read_status(node: Node) -> OrderStatus:
    return OrderStatus(
        number=node["purchaseOrderNumber"].key(),
        closed=node["purchaseOrderStatus"].text().upper() == "CLOSED",
        vendor_code=node["sellingParty"]["partyId"].key(),
        ship_to=node["shipToParty"]["partyId"].key(),
        items=tuple(_item_status(key, item) for key, item in _keyed(node["itemStatus"])),
    )


def _details(node: Node) -> Details:
    kind = next((kind for kind in ("ship", "delivery") if node[f"{kind}Window"].text()), "")
    start, _, end = node[f"{kind}Window"].text().partition("--")
    return Details(
        ordered_at=node["purchaseOrderDate"].time(),
        changed_at=node["purchaseOrderChangedDate"].time(),
        state_changed_at=node["purchaseOrderStateChangedDate"].time(),
        order_type=node["purchaseOrderType"].key(),
        deal_code=node["dealCode"].text(),
        payment_method=node["paymentMethod"].text(),
        buying_party=_party(node["buyingParty"]),
        selling_party=_party(node["sellingParty"]),
        ship_to=_party(node["shipToParty"]),
        bill_to=_party(node["billToParty"]),
        window_kind=kind,
        window_start=parse_time(start.strip()),
        window_end=parse_time(end.strip()),
        import_details=_import_details(node["importDetails"]),
        items=tuple(_item(key, item) for key, item in _keyed(node["items"])),
    )


def _keyed(items: Node) -> list[tuple[str, Node]]:
    """Give each line a key. One with a missing or repeated number gets its position, as "#3"."""
    keyed: dict[str, Node] = {}
    for position, item in enumerate((item for item in items if item.is_object), 1):
        sequence = item["itemSequenceNumber"].text()
        key = as_key(sequence.lstrip("0") or sequence[:1])
        keyed[key if key and key not in keyed and key[0] != "#" else f"#{position}"] = item
    return list(keyed.items())


def _item(key: str, node: Node) -> Item:
    return Item(
        key=key,
        sequence=node["itemSequenceNumber"].text(),
        asin=node["amazonProductIdentifier"].key(),
        vendor_product_id=node["vendorProductIdentifier"].key(),
        ordered=_quantity(node["orderedQuantity"]),
        backorder_allowed=bool(node["isBackOrderAllowed"].flag()),
        cost=_price(node["netCost"]),
        list_price=_price(node["listPrice"]),
    )


def _item_status(key: str, node: Node) -> ItemStatus:
    acknowledgement, receipt = node["acknowledgementStatus"], node["receivingStatus"]
    return ItemStatus(
        key=key,
        asin=node["buyerProductIdentifier"].key(),
        vendor_product_id=node["vendorProductIdentifier"].key(),
        ordered=_quantity(node["orderedQuantity"]["orderedQuantity"]),
        cost=_price(node["netCost"]),
        confirmation=acknowledgement["confirmationStatus"].key().upper(),
        accepted=_quantity(acknowledgement["acceptedQuantity"]),
        rejected=_quantity(acknowledgement["rejectedQuantity"]),
        history=tuple(
            HistoryEntry(
                at=entry["acknowledgementDate"].time(),
                accepted=_quantity(entry["acceptedQuantity"]),
                rejected=_quantity(entry["rejectedQuantity"]),
            )
            for entry in acknowledgement["acknowledgementStatusDetails"]
        ),
        received=_quantity(receipt["receivedQuantity"]),
        last_received_at=receipt["lastReceiveDate"].time(),
        has_receipts=receipt["receiveStatus"].key().upper() in ("RECEIVED", "PARTIALLY_RECEIVED"),
    )


def _quantity(node: Node) -> Quantity:
    unit = node["unitOfMeasure"].key()
    unit = {"cases": CASES, "eaches": EACHES}.get(unit.lower(), unit)
    return Quantity(node["amount"].integer(), unit, node["unitSize"].integer())


def _price(node: Node) -> Price:
    currency, weight_unit = node["currencyCode"].key(), node["unitOfMeasure"].key()
    return Price(node["amount"].decimal(), currency.upper(), weight_unit.upper())


def _party(node: Node) -> Party:
    address, tax = node["address"], node["taxInfo"]
    # The model says taxRegistrationType; Amazon's guide says taxType.
    tax_kind = (tax["taxRegistrationType"] or tax["taxType"]).text()
    return Party(
        id=node["partyId"].key(),
        address=", ".join(filter(None, (address[part].text() for part in _ADDRESS_PARTS))),
        phone=address["phone"].text(),
        tax_number=f"{tax_kind} {tax['taxRegistrationNumber'].text()}".strip(),
    )


def _import_details(node: Node) -> ImportDetails | None:
    if not node.is_object:
        return None
    return ImportDetails(
        payment_method=node["methodOfPayment"].text(),
        incoterms=node["internationalCommercialTerms"].text(),
        port=node["portOfDelivery"].text(),
        containers=node["importContainers"].text(),
        instructions=node["shippingInstructions"].text(),
    )
