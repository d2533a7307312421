"""The Vendor Invoices API. A good invoice stays in Processing for ever."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from simulator import invoice_rules
from simulator.faults import Faults
from simulator.invoice_rules import Invoice
from simulator.shipment_confirmations import Place
from simulator.shipments import Shipments
from simulator.transactions import Refusal
from simulator.vendor import Vendor
from simulator.wire import ApiError, Json, Reply, Request, Route, invalid

_REQUIRED = {"invoiceType", "id", "date", "remitToParty", "invoiceTotal"}
_PARTIES = ("remitToParty", "billToParty", "shipToParty", "shipFromParty")


class Invoices:
    def __init__(self, vendor: Vendor, shipments: Shipments, faults: Faults) -> None:
        self.accepted: dict[tuple[str, str], Invoice] = {}  # by partner and invoice number
        self.ledger: list[Json] = []  # every invoice received, accepted or not
        self.rejected_later: list[str] = []  # the numbers that only Vendor Central shows as such
        self._used: set[tuple[str, str]] = set()
        self._vendor, self._shipments, self._faults = vendor, shipments, faults

    def routes(self) -> list[Route]:
        path = "/vendor/payments/v1/invoices"
        return [
            Route("submitInvoices", "POST", path, self._submit, rate=10, burst=10, kind="vendor")
        ]

    def _submit(self, request: Request) -> Reply:
        received = request.json().get("invoices")
        if not received or not all(one.keys() >= _REQUIRED for one in received):
            raise invalid("An invoice lacks a required field.")
        for one in received:
            taxes = (one.get(name, {}).get("taxRegistrationDetails", []) for name in _PARTIES)
            if not all(isinstance(details, list) for details in taxes):
                raise invalid("The XML document is not well formed: unexpected element.")
            if any(
                type(item.get("itemSequenceNumber")) is not int for item in one.get("items", [])
            ):
                raise invalid("itemSequenceNumber must be an integer.")
        self.ledger += received
        process = partial(self._process, request.partner, received)
        return self._vendor.queue(request, process, reports_success=False)

    def _process(self, partner: str, received: list[Json]) -> Iterator[str]:
        orders = {one.number: one for one in self._vendor.orders.values() if one.partner == partner}
        for body in received:
            key = partner, body["id"]
            is_reused = key in self._used
            self._used.add(key)
            if self._faults.strikes("invoice_fails"):
                yield from [""] * 6
                continue
            try:
                if is_reused:
                    raise Refusal("the id was used before")
                invoice = invoice_rules.process(body, orders, *self.amounts(partner))
            except (Refusal, ApiError, KeyError, TypeError, ArithmeticError) as refusal:
                yield f"Invoice {body['id']}: {refusal}."
                continue
            if invoice_rules.lacks_vat_number(body) or self._faults.strikes(
                "invoice_rejected_later"
            ):
                self.rejected_later.append(body["id"])
            else:
                self.accepted[key] = invoice

    def amounts(self, partner: str) -> tuple[Counter[Place], Counter[Place]]:
        """The amounts in the partner's notices, and the single units in its invoices."""
        shipped, invoiced = Counter[Place](), Counter[Place]()
        for shipment in self._shipments.accepted.values():
            if shipment.partner == partner:
                shipped.update(shipment.amounts)
        for (owner, _), invoice in self.accepted.items():
            if owner == partner:
                invoiced.update(invoice.units)
        return shipped, invoiced
