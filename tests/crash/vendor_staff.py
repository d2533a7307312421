"""A vendor's staff and ERP, who take each PO from its acknowledgement to its invoice."""

import re
from functools import partial

from django.utils import timezone

from tests.crash.ledger import ACKNOWLEDGEMENT, NOTICE, Write
from tests.support.pages import fields_of

HEADINGS = "Shipment,PO,ASIN,Quantity,Carton,SCAC,PRO,Bill of lading"
NOTICE_IS_TAKEN = ("sent", "confirmed", "unverifiable")


class VendorStaff:
    """They try each step until SellerHub has a submission for it, and never send one again."""

    def __init__(self, traffic, browser, erp):
        self.traffic, self.browser, self.erp = traffic, browser, erp
        self.orders = []
        self.tried = set()  # a restore empties it, so that they ask once more for what Amazon has

    def add_work(self, purchase_orders):
        """One PO in three goes by the pages, one by the API, and one through Vendor Central."""
        world = self.traffic.world
        for _ in range(purchase_orders):
            with world.lock:
                order = world.vendor.orders[self.traffic.purchase_order()]
                if len(self.orders) % 3 == 2:
                    order.answer_elsewhere(timezone.now())
                    self.tried.add(Write(ACKNOWLEDGEMENT, order.number))
            self.orders.append(order)

    def tasks(self, stored):
        """What there is to do now, as functions."""
        known = [one for one in self.orders if one.number in stored.purchase_orders]
        for nth, order in enumerate(self.orders):
            if order in known and self._needs_answer(order, stored):
                pk = stored.purchase_orders[order.number]
                yield partial(self._acknowledge, order, on_page=None if nth % 3 else pk)
        if packed := [order for order in known if self._needs_notice(order, stored)]:
            yield partial(self._post_packing_list, packed)
        if unbilled := set(_unbilled(stored)):
            yield partial(self._invoice, unbilled)

    def is_waiting(self, stored):
        """Whether they wait for SellerHub to read a PO."""
        return any(order.number not in stored.purchase_orders for order in self.orders)

    def _needs_answer(self, order, stored):
        write = Write(ACKNOWLEDGEMENT, order.number)
        is_known_as_done = order.state != "New" and write in self.tried
        return write not in stored.submissions and not is_known_as_done

    def _acknowledge(self, order, *, on_page):
        if on_page:
            path = f"/purchase-orders/{on_page}/answer/"
            form = fields_of(self.browser.get(path)) | {"action": "accept-all"}
            form = fields_of(self.browser.post(path, form)) | {"action": "send"}
            if form.get("previous") == "0":  # otherwise an earlier click did get through
                self.browser.post_twice(path, data=form)
        else:
            lines = [{"line": str(n), "accepted": x.amount} for n, x in enumerate(order.lines, 1)]
            path = f"/api/v1/purchase-orders/{order.number}/acknowledgement"
            self.erp.post_twice(path, json={"revision": 1, "lines": lines})
        self.tried.add(Write(ACKNOWLEDGEMENT, order.number))

    def _needs_notice(self, order, stored):
        write, shipment = Write(NOTICE, order.number), stored.shipments.get(order.number)
        is_unsettled = stored.state_of(ACKNOWLEDGEMENT, order.number) in (
            "sending",
            "sent",
            "unknown",
        )
        is_known_as_done = shipment and shipment.is_marked and write in self.tried
        is_ready = order.state != "New" and not is_unsettled
        return is_ready and write not in stored.submissions and not is_known_as_done

    def _post_packing_list(self, orders):
        rows = (
            f"{x.number},{x.number},{line.asin},{line.amount},{carton},ODFL,0771234567,B{x.number}"
            for x in orders
            for carton, line in enumerate(x.lines, 1)
        )
        file = ("packed.csv", "\n".join([HEADINGS, *rows]))
        self.erp.post_twice("/api/v1/packing-lists?account=factory&send=true", files={"file": file})
        self.tried.update(Write(NOTICE, order.number) for order in orders)

    def _invoice(self, shipment_ids):
        page = self.browser.get(path := "/invoices/review/")
        boxes = re.findall(r'name="send"\s+value="((\d+):[^"]*)"', page.text)
        if ticked := [value for value, pk in boxes if int(pk) in shipment_ids]:
            self.browser.post_twice(path, data=fields_of(page) | {"send": ticked})


def _unbilled(stored):
    for name, shipment in stored.shipments.items():
        has_left = shipment.is_marked or stored.state_of(NOTICE, name) in NOTICE_IS_TAKEN
        if has_left and not shipment.has_invoice:
            yield shipment.id
