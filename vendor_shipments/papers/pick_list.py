"""A shipment's pick list: what to take from the shelves, and which cartons it goes in."""

import itertools
from collections import Counter
from collections.abc import Iterator

from sellerhub.pdf.blocks import TICK_HERE, Boxes, Lines, Text, Title
from sellerhub.pdf.documents import Paper
from sellerhub.pdf.tables import Column, Table
from vendor_shipments.description import Description, Item
from vendor_shipments.papers.addressed import Addressed
from vendor_shipments.papers.labels import lot_in_words

_PICK = [
    *[Column("Picked", 3.5), Column("SKU", 10), Column("Product", 16), Column("Expiry and lot", 9)],
    Column("Units", 4, is_number=True),
]
_PACK = [
    *[Column("Cartons", 6), Column("Pallet", 4), Column("SKU", 10), Column("PO", 6)],
    *[Column("Expiry and lot", 9), Column("Units in each", 7.5, is_number=True)],
]


def of(addressed: Addressed) -> Paper:
    shipment, described = addressed.shipment, addressed.described
    items = [item for carton in described.cartons for item in carton.items]
    units = Counter[tuple[str, str, str]]()
    for item in items:
        units[item.goods.name, item.goods.title, lot_in_words(item)] += _sku_units(item)
    rows = [(TICK_HERE, *product, f"{number:,}") for product, number in sorted(units.items())]
    blocks = [
        Title("Pick list", shipment.identifier),
        Boxes(
            {
                "Ship to": shipment.ship_to,
                "Ship date": addressed.ship_date,
                "Cartons": f"{len(described.cartons):,}",
                "Pallets": f"{len(described.pallets):,}",
                "Picked by": "",
            }
        ),
        Text("Pick, in single units of each SKU", is_heading=True),
        Table(_PICK, rows, total=("Total", "", "", "", f"{units.total():,}")),
        Text("Pack", is_heading=True),
        Table(_PACK, _packing_rows(described)),
    ]
    return Paper(f"Pick list {shipment}", blocks)


def _sku_units(item: Item) -> int:
    return item.eaches * item.goods.pack


def _packing_rows(described: Description) -> Iterator[list[Lines]]:
    """Neighbouring cartons that are packed alike share their rows."""
    pallets = {one.number: one.name for one in described.pallets}
    alike = itertools.groupby(described.cartons, lambda one: (one.items, one.pallet_number))
    for (items, pallet), group in alike:
        first, *others = group
        for item in items:
            pack = item.goods.pack
            yield [
                f"{first.name} to {others[-1].name}" if others else first.name,
                pallets.get(pallet or 0, ""),
                item.goods.name,
                item.goods.po_number,
                lot_in_words(item),
                [f"{_sku_units(item):,}", f"in packs of {pack}" if pack > 1 else ""],
            ]
