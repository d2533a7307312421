"""What the simulator received and applied. The storm is judged by this, and not by SellerHub."""

import re
from collections import Counter, namedtuple

from tests.crash import calls

# The outbox's kinds of submission, and ShipStation's two writes.
ACKNOWLEDGEMENT, NOTICE, INVOICE = "acknowledgement", "shipment_notice", "invoice"
CANCEL, SHIPMENT, HOLD, RELEASE = "cancel", "shipment", "hold", "release"
VENDORS = (ACKNOWLEDGEMENT, NOTICE, INVOICE)
SELLERS = (CANCEL, SHIPMENT, HOLD, RELEASE)

# The key is an order's id or a PO's number. A PO has one shipment, which has that number as its id.
Write = namedtuple("Write", "kind key")


class Ledger:
    def __init__(self, world):
        self.world = world
        self.at_shipstation = []  # every hold and release that it carried out
        self.needless = []  # those that found the order held, or free, already
        self.released_too_soon = []  # while the buyer was asking to cancel
        self._handle, world.shipstation.handle = world.shipstation.handle, self._note

    def _note(self, request):
        kind = {calls.HOLD: HOLD, calls.RELEASE: RELEASE}.get(calls.name_of(request))
        if not kind:
            return self._handle(request)
        order = self.world.shipstation.orders[request.json()["orderId"]]
        was_held, reply = order.status == "on_hold", self._handle(request)
        if reply.status < 300:
            self.at_shipstation.append(write := Write(kind, order.number))
            if was_held == (kind == HOLD):
                self.needless.append(write)
            if kind == RELEASE and is_requested(self.world.seller.orders[order.number]):
                self.released_too_soon.append(write)
        return reply

    def received(self):
        """How often Amazon has received each write, whatever came of it."""
        world = self.world
        with world.lock:
            writes = [Write(ACKNOWLEDGEMENT, x["purchaseOrderNumber"]) for x in world.vendor.ledger]
            writes += [Write(NOTICE, one["shipmentIdentifier"]) for one in world.shipments.ledger]
            writes += [Write(INVOICE, _billed(one)) for one in world.invoices.ledger]
            for entry in world.seller.ledger:
                if entry["operation"] == calls.CONFIRM_SHIPMENT:
                    writes.append(Write(SHIPMENT, entry["order"]))
                cancelled = re.findall(r"<AmazonOrderID>(.+?)<", entry.get("document", ""))
                writes += [Write(CANCEL, order_id) for order_id in cancelled]
        return Counter(writes)

    def counts(self):
        """How many writes of each kind have arrived."""
        with self.world.lock:
            return Counter(one.kind for one in [*self.received().elements(), *self.at_shipstation])

    def applied(self):
        """The writes that have taken effect at Amazon, once it has processed all that it has."""
        with self.world.lock:
            self.world.vendor.catch_up(everything=True)
            self.world.seller.catch_up()
            invoiced = self.invoices_accepted()
            return {one for one in self.received() if self._is_applied(one, invoiced)}

    def _is_applied(self, write, invoiced):
        world, (kind, key) = self.world, write
        if kind in (CANCEL, SHIPMENT):
            return world.seller.orders[key].status == ("Canceled" if kind == CANCEL else "Shipped")
        order = world.vendor.orders[key]
        if kind == ACKNOWLEDGEMENT:
            return order.state != "New"
        return (
            (order.partner, key) in world.shipments.accepted if kind == NOTICE else key in invoiced
        )

    def invoices_accepted(self):
        """The number of each shipment's invoice, as Vendor Central would list it."""
        with self.world.lock:
            return {_billed(x.body): x.body["id"] for x in self.world.invoices.accepted.values()}

    def invoice_numbers(self):
        return [one["id"] for one in self.world.invoices.ledger]

    def ssccs(self):
        notices = self.world.shipments.ledger
        codes = (carton["cartonIdentifiers"][0] for one in notices for carton in one["cartons"])
        return [code["containerIdentificationNumber"].removeprefix("00") for code in codes]


def is_requested(order):
    """Whether the buyer asks to cancel an order that can still be cancelled."""
    return order.status == "Unshipped" and bool(order.items[0].cancel_reason)


def _billed(invoice):
    return invoice["items"][0]["purchaseOrderNumber"]
