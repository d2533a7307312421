"""A shipment's weight and volume, worked out from its products' full cartons."""

from dataclasses import dataclass
from decimal import Decimal
from math import prod

from vendor_orders.models.packing import CENTIMETRES_IN, KILOGRAMS_IN
from vendor_shipments.description import DescribedCarton, Description, Goods

_CUBIC_CM_IN_METRE = 1_000_000


@dataclass(frozen=True)
class Measures:
    """Of the cartons, without their pallets. Each is None unless it is known for every product."""

    kg: Decimal | None
    cubic_metres: Decimal | None
    lacking: list[Goods]  # those whose weight or size is not known

    @property
    def pounds(self) -> Decimal | None:
        return self.kg and self.kg / KILOGRAMS_IN["lb"]

    @property
    def cubic_feet(self) -> Decimal | None:
        cubic_foot = (12 * CENTIMETRES_IN["in"]) ** 3 / _CUBIC_CM_IN_METRE
        return self.cubic_metres and self.cubic_metres / cubic_foot


def of(described: Description) -> Measures:
    weights = {goods: _kg(goods, eaches) for goods, eaches in described.totals.items()}
    volumes = {goods: _cubic_metres(goods) for goods in described.totals}
    known = {goods: volume for goods, volume in volumes.items() if volume}
    return Measures(
        kg=sum(filter(None, weights.values()), Decimal()) if all(weights.values()) else None,
        cubic_metres=(
            sum((_volume(carton, known) for carton in described.cartons), Decimal())
            if known.keys() == volumes.keys()
            else None
        ),
        lacking=[goods for goods in described.totals if not (weights[goods] and volumes[goods])],
    )


def _kg(goods: Goods, eaches: int) -> Decimal | None:
    return goods.product.kg_of(eaches, goods.pack) if goods.product else None


def _cubic_metres(goods: Goods) -> Decimal | None:
    sides = goods.product.carton_cm if goods.product else None
    return Decimal(prod(sides)) / _CUBIC_CM_IN_METRE if sides else None


def _volume(carton: DescribedCarton, volumes: dict[Goods, Decimal]) -> Decimal:
    """A carton counts as its largest product's full carton, or as more if it holds more."""
    filled = Decimal()
    for goods, eaches, *_ in carton.items:
        if goods.product and (full := goods.product.full_carton):
            filled += volumes[goods] * eaches * goods.pack / full
    return max(filled, *(volumes[item.goods] for item in carton.items))
