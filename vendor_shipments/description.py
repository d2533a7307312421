"""A whole shipment as frozen values, for its notice, its papers and its page."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from sellerhub.bulk import Among
from vendor_orders.models import Line, Product, PurchaseOrder
from vendor_orders.products.matching import Catalogues
from vendor_shipments.models import Carton, Content, Pallet, Shipment
from vendor_shipments.packing import unpacked
from vendor_shipments.packing.cartons import carton_size


@dataclass(frozen=True, eq=False)
class Goods:
    """One PO line that is in a shipment. Every item of that line shares this object."""

    po_number: str
    asin: str
    line: Line | None  # as it is now, with its PO; None if it was pruned or Amazon removed it
    product: Product | None  # None if the line is not mapped to a SKU
    pack: int  # units of the SKU in each of Amazon's units

    @property
    def vendor_product_id(self) -> str:
        return self.line.vendor_product_id if self.line else ""

    @property
    def sku(self) -> str:
        return self.product.sku if self.product else ""

    @property
    def title(self) -> str:
        return self.product.title if self.product else ""

    @property
    def name(self) -> str:
        return self.sku or self.vendor_product_id or self.asin

    @property
    def product_code(self) -> str:
        """What Amazon calls it, if that is known."""
        return self.asin or self.name

    @property
    def case_size(self) -> int:
        """The eaches in one of the line's units: 1 unless Amazon ordered cases."""
        return (self.line.ordered.eaches_per_unit or 1) if self.line else 1

    @property
    def carton_size(self) -> int | None:
        """The eaches in a full carton, if that is known."""
        items = self.product.items_per_carton(self.pack) if self.product else None
        return carton_size(items, self.case_size)


class Item(NamedTuple):
    goods: Goods
    eaches: int
    lot: str
    expiry: date | None

    @property
    def lacks_lot(self) -> bool:
        product = self.goods.product
        return bool(product and product.needs_lot) and not (self.lot and self.expiry)


class DescribedCarton(NamedTuple):
    number: int
    name: str
    sscc: str  # 18 digits, or empty
    tracking_number: str
    pallet_number: int | None
    items: tuple[Item, ...]


class DescribedPallet(NamedTuple):
    number: int
    name: str
    sscc: str
    cartons: tuple[DescribedCarton, ...]


@dataclass(frozen=True)
class Description:
    shipment: Shipment
    cartons: tuple[DescribedCarton, ...]  # all of them, on pallets or not
    pallets: tuple[DescribedPallet, ...]

    @cached_property
    def totals(self) -> dict[Goods, int]:
        """The eaches of each PO line, in the order of their first cartons."""
        return totals(self.cartons)

    @cached_property
    def orders(self) -> list[PurchaseOrder]:
        found = {goods.line.order for goods in self.totals if goods.line}
        return sorted(found, key=lambda order: order.number)


def totals(cartons: Iterable[DescribedCarton]) -> dict[Goods, int]:
    found = Counter[Goods]()
    for carton in cartons:
        for item in carton.items:
            found[item.goods] += item.eaches
    return dict(found)


def of(shipment: Shipment) -> Description:
    return of_all([shipment])[0]


def of_all(shipments: Sequence[Shipment]) -> list[Description]:
    """Describe the shipments, in a number of queries that depends only on their accounts."""
    ids = [one.pk for one in shipments]
    items = _items(ids)
    cartons, on_pallet, pallets = defaultdict(list), defaultdict(list), defaultdict(list)
    rows = Carton.objects.filter(Among("shipment", ids)).order_by("number")
    for pk, shipment, number, name, sscc, tracking, pallet in rows.values_list(
        "pk", "shipment", "number", "name", "sscc", "tracking_number", "pallet__number"
    ):
        carton = DescribedCarton(number, name, sscc, tracking, pallet, tuple(items[pk]))
        cartons[shipment].append(carton)
        on_pallet[shipment, pallet].append(carton)
    for one in Pallet.objects.filter(Among("shipment", ids)).order_by("number"):
        held = tuple(on_pallet[one.shipment_id, one.number])
        pallets[one.shipment_id].append(DescribedPallet(one.number, one.name, one.sscc, held))
    return [Description(one, tuple(cartons[one.pk]), tuple(pallets[one.pk])) for one in shipments]


def goods_of(lines: Collection[Line]) -> dict[int, Goods]:
    """By line id, each line with its product."""
    catalogues = Catalogues()
    matches = {line.pk: catalogues.of_line(line) for line in lines}
    products = Product.objects.in_bulk({one.product_id for one in matches.values() if one} - {None})
    found = {}
    for line in lines:
        match = matches[line.pk]
        product, pack = (products.get(match.product_id), match.pack) if match else (None, 1)
        found[line.pk] = Goods(line.order.number, line.asin, line, product, pack)
    return found


def _items(shipment_ids: Collection[int]) -> defaultdict[int, list[Item]]:
    contents = Content.objects.filter(Among("carton__shipment", shipment_ids)).order_by("pk")
    rows = list(
        contents.values_list("carton", "line", "po_number", "asin", "eaches", "lot", "expiry")
    )
    known = goods_of(unpacked.lines_with_orders({row[1] for row in rows if row[1]}).values())
    gone: dict[tuple[str, str], Goods] = {}
    items = defaultdict(list)
    for carton, line_id, po_number, asin, eaches, lot, expiry in rows:
        goods = known.get(line_id) or gone.setdefault(
            (po_number, asin), Goods(po_number, asin, None, None, 1)
        )
        items[carton].append(Item(goods, eaches, lot, expiry))
    return items
