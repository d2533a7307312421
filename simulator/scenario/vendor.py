"""An invented vendor of kitchenware."""

import csv
import io
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from simulator.purchase_orders import Line, PurchaseOrder
from simulator.scenario import shipping
from simulator.scenario.story import VENDOR, Story
from simulator.wire import now
from simulator.world import World

_VENDOR_CODE = "CPLF7"
_THINGS = ["Kettle", "Mug Set", "Cutting Board", "Skillet", "Whisk", "Colander", "Ladle", "Tray"]
_FINISHES = ["Steel", "Copper", "Enamel", "Bamboo"]
_IMPORT = {
    "methodOfPayment": "PaidByBuyer",
    "internationalCommercialTerms": "FreeOnBoard",
    "portOfDelivery": "Long Beach",
    "importContainers": "1-40'HC",
    "shippingInstructions": "Book the container 14 days before the window opens.",
}
# The products, by index, that are short, due a restock, discontinued or repriced.
_SHORT, _RESTOCKED, _DISCONTINUED, _REPRICED = (2, 9, 12, 19), (2, 12), 19, 5


@dataclass(frozen=True)
class Ware:
    sku: str
    title: str
    asin: str
    upc: str
    cost: str
    case_size: int


class VendorStory(Story):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        kinds = [(finish, thing) for finish in _FINISHES for thing in _THINGS]
        self._products = [
            Ware(
                f"{thing[:3]}-{finish[:2]}-{100 + 10 * index}".upper(),
                f"{finish} {thing}",
                self._asin(),
                f"0850{self._digits(8)}",
                f"{self._random.uniform(3, 42):.2f}",
                (0, 0, 6, 0, 12, 0, 4, 0)[index % 8],
            )
            for index, (finish, thing) in enumerate(kinds)
        ]
        world.access.add_partner(VENDOR, "Copperleaf Kitchen", "vendor")

    def make_past(self) -> None:
        weeks_ago = [self._random.randint(340, 1900) for _ in range(45)]
        for hours in (*sorted(weeks_ago)[::-1], 330, 290, 240, 165, 160, 140, 118, 96, 75, 44, 30):
            self._past_purchase_order(timedelta(hours=hours, minutes=self._random.randint(0, 59)))
        for minutes in (1278, 1056, 552, *range(324, 300, -2), 66):
            newest = self._purchase_order(now() - timedelta(minutes=minutes))
        newest.extras = {"importDetails": _IMPORT, "dealCode": "SPRING-KITCHEN"}
        newest.lines.append(Line(self._asin(), "085011220041", 40, "6.80", weight_unit="POUNDS"))
        packed = self._packed_orders()
        terms = {"gs1_prefix": shipping.GS1_PREFIX, "ship_from": shipping.SHIP_FROM}
        self._world.setup["vendor_terms"] = {_VENDOR_CODE: terms | shipping.INVOICE_TERMS}
        self._world.setup["vendor_files"] = {
            "addresses.csv": _csv(shipping.addresses()),
            "packed.csv": _csv(shipping.packing_list(packed)),
            "products.csv": self._products_file(),
            "stock.csv": self._stock_file(),
        }

    def step(self, tick: int) -> None:
        purchase_orders = self._world.vendor.orders.values()
        if tick == 6:
            answered = [order for order in purchase_orders if order.state == "Acknowledged"]
            newest = max(answered, key=lambda order: order.ordered_at)
            newest.change(2, amount=newest.lines[1].amount + 12)
        if tick == 24:
            for shipment in list(self._world.shipments.accepted.values())[:1]:
                self._world.shipments.receive(shipment.id, missing=1)
        unanswered = sum(order.state == "New" for order in purchase_orders)
        if tick % 12 == 4 and unanswered < 20:
            order = self._purchase_order(now())
            if tick == 16:
                order.extras = {"purchaseOrderType": "RushOrder"}

    def _purchase_order(self, at: datetime) -> PurchaseOrder:
        pick = self._random
        lines = [
            Line(
                product.asin,
                product.upc,
                pick.randint(2, 12) * (1 if product.case_size else 6),
                product.cost,
                product.case_size,
                pick.random() < 0.7,
            )
            for product in pick.sample(self._products, pick.randint(3, 9))
        ]
        opens = pick.randint(2, 4)
        order = PurchaseOrder(
            f"{pick.randint(1, 8)}{self._code(7)}",
            VENDOR,
            lines,
            vendor_code=_VENDOR_CODE,
            ship_to=pick.choice(list(shipping.WAREHOUSES)),
            ordered_at=at,
            window_kind=pick.choice(["ship", "ship", "delivery"]),
            window_days=(opens, opens + 5),
        )
        return self._world.vendor.add(order)

    def _past_purchase_order(self, age: timedelta) -> None:
        pick, order = self._random, self._purchase_order(now() - age)
        short = {1: order.lines[0].amount // 2} if pick.random() < 0.6 else {}
        is_late = age > timedelta(days=3) and pick.random() < 0.15
        order.answer_elsewhere(order.ordered_at + timedelta(hours=30 if is_late else 3), short)
        if age > timedelta(days=6):
            for line in order.lines:
                line.received = line.history[-1].accepted
            if age > timedelta(days=21) and pick.random() < 0.3:
                order.lines[-1].received //= 2
            order.updated_at = order.ordered_at + timedelta(days=5)

    def _packed_orders(self) -> list[PurchaseOrder]:
        """Accepted POs that the warehouse has packed. Amazon will refuse the third's notice."""
        orders = [self._purchase_order(now() - timedelta(hours=100 - 9 * n)) for n in range(4)]
        orders[2].lines.append(Line(self._asin(), "085011220058", 24, "4.10"))
        self._world.shipments.perishable.add(orders[2].lines[-1].asin)
        for order, kind in zip(orders, ["delivery"] * 3 + ["ship"], strict=True):
            order.window_kind = kind
            order.answer_elsewhere(order.ordered_at + timedelta(hours=3))
        return orders

    def _products_file(self) -> str:
        rows = [
            [
                *(product.sku, product.asin, _VENDOR_CODE),
                f"{float(product.cost) * 1.08:.2f}" if index == _REPRICED else product.cost,
                "yes" if index == _DISCONTINUED else "no",
                str(product.case_size or shipping.UNITS_PER_CARTON),
                *(f"{8 + index % 7 * 3} lb", f"{12 + index % 5 * 2} in", "12 in", "10 in"),
            ]
            for index, product in enumerate(self._products)
        ]
        terms = ["SKU", "ASIN", "Vendor code", "Agreed price", "Discontinued", "Units per carton"]
        sizes = [f"Carton {measure}" for measure in ("weight", "length", "width", "height")]
        return _csv([terms + sizes, *rows])

    def _stock_file(self) -> str:
        """Write a stock file as an ERP would, covering acknowledged lines and most open ones."""
        promised, asked = Counter[str](), Counter[str]()
        for order in self._world.vendor.orders.values():
            for line in order.lines:
                size = line.case_size or 1
                if not line.history:
                    asked[line.asin] += line.amount * size
                elif now() - order.ordered_at < timedelta(days=21):
                    promised[line.asin] += (line.history[-1].accepted - line.received) * size
        rows = [["Item", "Display Name", "UPC Code", "Location", "Available", "Next Delivery"]]
        for index, product in enumerate(self._products):
            spare = (
                asked[product.asin] // 2
                if index in _SHORT
                else asked[product.asin] + 40 * index + 200
            )
            units = promised[product.asin] + spare
            restock = f"{now() + timedelta(days=18):%Y-%m-%d}" if index in _RESTOCKED else ""
            for location, share in (("Reno DC", units - units // 3), ("Columbus DC", units // 3)):
                rows.append(
                    [product.sku, product.title, product.upc, location, str(share), restock]
                )
        return _csv(rows)


def _csv(rows: Iterable[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()
