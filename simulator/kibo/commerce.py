"""A tenant's orders, shipments, returns and products. Each change publishes its event."""

import uuid
from datetime import datetime

from simulator.kibo.events import Events
from simulator.wire import Json, now, stamp

# Kibo's records hold personal data, which the product must not keep.
CUSTOMER: Json = {
    "email": "buyer@customer.example",
    "firstName": "Simulated",
    "lastNameOrSurname": "Customer",
    "phoneNumbers": {"home": "555-0100"},
    "address": {"address1": "1 Invented Lane", "cityOrTown": "Nowhere", "countryCode": "US"},
}
_ORDER_ENDS = {"FULFILLED": ("Completed", "closed"), "CANCELED": ("Cancelled", "cancelled")}


class Commerce:
    def __init__(self, events: Events) -> None:
        self._events = events
        self.orders: dict[str, Json] = {}
        self.shipments: dict[str, Json] = {}
        self.returns: dict[str, Json] = {}
        self.products: dict[str, Json] = {}

    def place(
        self, *, external_id: str | None = None, total: float = 59.9, at: datetime | None = None
    ) -> Json:
        key = uuid.uuid4().hex
        order = self.orders[key] = {
            "id": key,
            "orderNumber": 1043 + len(self.orders),
            "externalId": external_id,
            "channelCode": "AMAZON" if external_id else "WEB",
            "status": "Accepted",
            "paymentStatus": "Paid",
            "fulfillmentStatus": "NotFulfilled",
            "total": total,
            "currencyCode": "USD",
            "submittedDate": stamp(at or now(), precise=True),
            "email": CUSTOMER["email"],
            "billingInfo": {"billingContact": CUSTOMER},
        }
        self._events.publish("order.imported" if external_id else "order.opened", key, at=at)
        return order

    def route(self, order: Json, location: str = "338101", *, at: datetime | None = None) -> Json:
        """Give the order a shipment."""
        number = 12 + len(self.shipments)
        shipment = self.shipments[str(number)] = {
            "shipmentNumber": number,
            "orderId": order["id"],
            "orderNumber": order["orderNumber"],
            "externalOrderId": order["externalId"],
            "fulfillmentLocationCode": location,
            "shipmentStatus": None,
            "workflowState": {"shipmentState": None},
            "destination": {"destinationContact": CUSTOMER},
        }
        self.set_status(shipment, "READY", at=at)
        return shipment

    def set_status(self, shipment: Json, status: str, *, at: datetime | None = None) -> None:
        old, shipment["shipmentStatus"] = shipment["shipmentStatus"], status
        self._publish_shipment_event(shipment, "statuschanged", at, oldStatus=old, newStatus=status)
        order = self.orders[shipment["orderId"]]
        shipments = (one for one in self.shipments.values() if one["orderId"] == order["id"])
        if status in _ORDER_ENDS and all(one["shipmentStatus"] == status for one in shipments):
            order["status"], verb = _ORDER_ENDS[status]
            if status == "FULFILLED":
                order["fulfillmentStatus"] = "Fulfilled"
            self._events.publish(f"order.{verb}", order["id"], at=at)

    def set_step(self, shipment: Json, step: str, *, at: datetime | None = None) -> None:
        workflow = shipment["workflowState"]
        old, workflow["shipmentState"] = workflow["shipmentState"], step
        self._publish_shipment_event(
            shipment, "workflowstatechanged", at, oldState=old, newState=step
        )

    def adjust_item(self, shipment: Json, line: int, *, at: datetime | None = None) -> None:
        self._publish_shipment_event(shipment, "itemadjusted", at, LineId=line)

    def _publish_shipment_event(
        self, shipment: Json, verb: str, at: datetime | None, **properties: object
    ) -> None:
        self._events.publish(
            f"shipment.{verb}",
            shipment["shipmentNumber"],
            at=at,
            is_test=False,
            orderId=shipment["orderId"],
            fulfillmentLocationCode=shipment["fulfillmentLocationCode"],
            **properties,
        )

    def open_return(self, order: Json, *, at: datetime | None = None) -> Json:
        key = uuid.uuid4().hex
        self.returns[key] = {
            "id": key,
            "returnNumber": 7 + len(self.returns),
            "status": "Created",
            "returnType": "Refund",
            "originalOrderId": order["id"],
            "originalOrderNumber": order["orderNumber"],
            "refundAmount": order["total"],
            "contact": CUSTOMER,
        }
        self._events.publish("return.opened", key, at=at)
        return self.returns[key]

    def settle_return(self, record: Json, status: str, *, at: datetime | None = None) -> None:
        """Set a return's status to Authorized, Rejected, Cancelled or Closed."""
        record["status"] = status
        self._events.publish(f"return.{status.lower()}", record["id"], at=at)

    def save_product(
        self, code: str, name: str, price: float, *, upc: str = "", at: datetime | None = None
    ) -> None:
        verb = "updated" if code in self.products else "created"
        self.products[code] = {
            "productCode": code,
            "content": {"productName": name},
            "price": {"price": price, "isoCurrencyCode": "USD"},
            "upc": upc,
        }
        self._events.publish(f"product.{verb}", code, at=at)

    def delete_product(self, code: str) -> None:
        del self.products[code]
        self._events.publish("product.deleted", code)
