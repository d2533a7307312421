"""The Vendor Shipments API, and goods arriving at Amazon's warehouses."""

from collections.abc import Iterator
from functools import partial

from simulator import shipment_confirmations
from simulator.faults import Faults
from simulator.shipment_confirmations import Shipment
from simulator.transactions import Refusal
from simulator.vendor import Vendor
from simulator.wire import ApiError, Json, Reply, Request, Route, invalid, now, stamp

_BASE = "/vendor/shipping/v1"
_PARTIES = ("sellingParty", "shipFromParty", "shipToParty")
_REQUIRED = {
    *("shipmentIdentifier", "shipmentConfirmationType", "shipmentConfirmationDate"),
    *("shippedItems", *_PARTIES),
}


class Shipments:
    def __init__(self, vendor: Vendor, faults: Faults) -> None:
        self.accepted: dict[tuple[str, str], Shipment] = {}  # by partner and shipment id
        self.ledger: list[Json] = []  # every confirmation received, applied or not
        self.perishable: set[str] = set()  # the ASINs that need a lot and an expiry date
        self._vendor, self._faults = vendor, faults

    def routes(self) -> list[Route]:
        route = partial(Route, rate=10, burst=10, kind="vendor")
        path = f"{_BASE}/shipmentConfirmations"
        return [
            route("SubmitShipmentConfirmations", "POST", path, self._confirm),
            route("GetShipmentDetails", "GET", f"{_BASE}/shipments", self._details),
        ]

    def receive(self, shipment_id: str, *, missing: int = 0) -> None:
        """Let a shipment arrive. `missing` of its first item, in the line's unit, get lost."""
        self._vendor.catch_up()
        for shipment in self.accepted.values():
            if shipment.id != shipment_id or shipment.has_arrived:
                continue
            shipment.has_arrived = True
            for position, ((number, index), amount) in enumerate(shipment.amounts.items()):
                order = self._vendor.orders[number]
                order.lines[index].received += amount - (0 if position else missing)
                order.updated_at = now()

    def _confirm(self, request: Request) -> Reply:
        received = request.json().get("shipmentConfirmations")
        if not received or not all(one.keys() >= _REQUIRED for one in received):
            raise invalid("A shipment confirmation lacks a required field.")
        for one in received:
            if one["shipmentConfirmationType"] not in ("Original", "Replace"):
                raise invalid("shipmentConfirmationType is not valid.")
            if not one["shippedItems"] or not all(one[name].get("partyId") for name in _PARTIES):
                raise invalid("A shipment confirmation lacks items or a partyId.")
        self.ledger += received
        process = partial(self._process, request.partner, received)
        return self._vendor.queue(request, process, reports_success=True)

    def _process(self, partner: str, confirmations: list[Json]) -> Iterator[str]:
        orders = {one.number: one for one in self._vendor.orders.values() if one.partner == partner}
        for confirmation in confirmations:
            known = [one for one in self.accepted.values() if one.partner == partner]
            try:
                shipment = shipment_confirmations.process(
                    partner, confirmation, orders, known, self.perishable
                )
            except (Refusal, ApiError, KeyError, TypeError) as refusal:
                yield f"Shipment {confirmation['shipmentIdentifier']}: {refusal}."
            else:
                self.accepted[partner, shipment.id] = shipment

    def _details(self, request: Request) -> Reply:
        """List the Collect shipments. Amazon does not list those that the vendor delivers."""
        limit = request.query.get("limit", "50")
        if not limit.isdecimal() or not 1 <= int(limit) <= 50:
            raise invalid("limit is not valid.")
        if self._faults.strikes("shipments_not_found"):
            raise ApiError(404, "ResourceNotFound", "Resource Not Found")
        wanted = request.query.get("vendorShipmentIdentifier")
        if self._faults.strikes("ignore_filters"):
            wanted = None
        shipments = [
            _as_json(one, is_odd=self._faults.strikes("odd_shipment_details"))
            for one in self.accepted.values()
            if one.partner == request.partner and wanted in (None, one.id)
            if one.confirmation.get("amazonReferenceNumber")
        ]
        shown = [] if self._faults.strikes("hide_shipments") else shipments[: int(limit)]
        return Reply(200, {"payload": {"shipments": shown}})


def _as_json(shipment: Shipment, *, is_odd: bool) -> Json:
    confirmation = shipment.confirmation
    at = stamp(shipment.created_at).removesuffix("Z" if is_odd else "")
    return {
        "vendorShipmentIdentifier": shipment.id,
        "transactionType": "New",
        "transactionDate": at,
        "buyerReferenceNumber": confirmation["amazonReferenceNumber"],
        "currentShipmentStatus": "SHIPPED" if is_odd else "Shipped",
        "currentshipmentStatusDate": at,
        "shipmentFreightTerm": "Collect",
        **{name: {"partyId": confirmation[name]["partyId"]} for name in _PARTIES},
    }
