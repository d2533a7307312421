"""A purchase order as Amazon holds it, and how the order and status APIs each show it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from simulator.wire import Json, now, stamp


@dataclass(frozen=True)
class Entry:
    """One acknowledgement of a line."""

    at: datetime
    accepted: int  # backorders included
    rejected: int
    cost: str = ""


@dataclass
class Line:
    asin: str
    product_id: str
    amount: int
    cost: str
    case_size: int = 0  # 0: ordered in units
    backorder_allowed: bool = True
    weight_unit: str = ""
    list_price: str = ""
    received: int = 0
    changed_at: datetime | None = None
    history: list[Entry] = field(default_factory=list)

    def quantity(self, amount: int) -> Json:
        unit = "Cases" if self.case_size else "Eaches"
        return {"amount": amount, "unitOfMeasure": unit, "unitSize": self.case_size or 1}

    def prices(self) -> Json:
        cost = {"currencyCode": "USD", "amount": self.cost}
        prices = {
            "netCost": cost | ({"unitOfMeasure": self.weight_unit} if self.weight_unit else {})
        }
        if self.list_price:
            prices["listPrice"] = {"currencyCode": "USD", "amount": self.list_price}
        return prices

    def answer_json(self) -> Json:
        if not self.history:
            return {"confirmationStatus": "UNCONFIRMED"}
        last = self.history[-1]
        partly = "PARTIALLY_ACCEPTED" if last.rejected else "ACCEPTED"
        return {
            "confirmationStatus": partly if last.accepted else "REJECTED",
            **self._amounts(last),
            "acknowledgementStatusDetails": [
                {"acknowledgementDate": stamp(entry.at), **self._amounts(entry)}
                for entry in self.history
            ],
        }

    def _amounts(self, entry: Entry) -> Json:
        rejected = {"rejectedQuantity": self.quantity(entry.rejected)} if entry.rejected else {}
        return {"acceptedQuantity": self.quantity(entry.accepted), **rejected}

    def receipt_json(self, at: datetime) -> Json:
        if not self.received:
            return {"receiveStatus": "NOT_RECEIVED"}
        return {
            "receiveStatus": "RECEIVED" if self.is_done else "PARTIALLY_RECEIVED",
            "receivedQuantity": self.quantity(self.received),
            "lastReceiveDate": stamp(at),
        }

    @property
    def is_done(self) -> bool:
        """Cancelled, rejected, or received in full."""
        return not self.amount or bool(self.history and self.received >= self.history[-1].accepted)


@dataclass
class PurchaseOrder:
    number: str
    partner: str
    lines: list[Line]
    vendor_code: str = "VNDR1"
    ship_to: str = "ABE8"
    ordered_at: datetime = field(default_factory=now)
    window_kind: str = "ship"
    window_days: tuple[int, int] = (2, 7)
    extras: Json = field(default_factory=dict)  # further orderDetails, such as importDetails
    changed_at: datetime | None = None
    updated_at: datetime | None = None  # of its status

    @property
    def state(self) -> str:
        if all(line.is_done for line in self.lines):
            return "Closed"
        return "Acknowledged" if any(line.history for line in self.lines) else "New"

    def change(self, number: int, **changes: object) -> None:
        """Change a line, as Amazon does. An amount of 0 cancels it."""
        line = self.lines[number - 1]
        for name, value in changes.items():
            setattr(line, name, value)
        line.changed_at = self.changed_at = self.updated_at = now()

    def add_line(self, line: Line) -> None:
        self.lines.append(line)
        self.change(len(self.lines))

    def answer_elsewhere(self, at: datetime, rejected: dict[int, int] | None = None) -> None:
        """Acknowledge the PO as a person would in Vendor Central."""
        for number, line in enumerate(self.lines, 1):
            short = (rejected or {}).get(number, 0)
            line.history.append(Entry(at, line.amount - short, short, line.cost))
        self.updated_at = at

    def as_json(self) -> Json:
        start, end = (stamp(self.ordered_at + timedelta(days=days)) for days in self.window_days)
        details = {
            "purchaseOrderDate": stamp(self.ordered_at),
            "purchaseOrderStateChangedDate": stamp(self.updated_at or self.ordered_at),
            "purchaseOrderType": "RegularOrder",
            "paymentMethod": "Invoice",
            "buyingParty": {"partyId": self.ship_to},
            "sellingParty": {"partyId": self.vendor_code},
            "shipToParty": {"partyId": self.ship_to},
            "billToParty": {"partyId": self.ship_to},
            f"{self.window_kind}Window": f"{start}--{end}",
            "items": [
                {
                    "itemSequenceNumber": str(number),
                    "amazonProductIdentifier": line.asin,
                    "vendorProductIdentifier": line.product_id,
                    "orderedQuantity": line.quantity(line.amount),
                    "isBackOrderAllowed": line.backorder_allowed,
                    **line.prices(),
                }
                for number, line in enumerate(self.lines, 1)
            ],
        }
        if self.changed_at:
            details["purchaseOrderChangedDate"] = stamp(self.changed_at)
        return {
            "purchaseOrderNumber": self.number,
            "purchaseOrderState": self.state,
            "orderDetails": details | self.extras,
        }

    def status_json(self) -> Json:
        updated_at = self.updated_at or self.ordered_at
        return {
            "purchaseOrderNumber": self.number,
            "purchaseOrderStatus": "CLOSED" if self.state == "Closed" else "OPEN",
            "purchaseOrderDate": stamp(self.ordered_at),
            "lastUpdatedDate": stamp(updated_at),
            "sellingParty": {"partyId": self.vendor_code},
            "shipToParty": {"partyId": self.ship_to},
            "itemStatus": [
                {
                    "itemSequenceNumber": str(number),
                    "buyerProductIdentifier": line.asin,
                    "vendorProductIdentifier": line.product_id,
                    "orderedQuantity": {"orderedQuantity": line.quantity(line.amount)},
                    "acknowledgementStatus": line.answer_json(),
                    "receivingStatus": line.receipt_json(updated_at),
                    **line.prices(),
                }
                for number, line in enumerate(self.lines, 1)
            ],
        }
