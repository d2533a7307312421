"""The packing slip: what a shipment holds of each PO line, and what is in each carton."""

from collections.abc import Iterator

from sellerhub.pdf.blocks import Boxes, Lines, Text, Title
from sellerhub.pdf.documents import Paper
from sellerhub.pdf.tables import Column, Table
from sellerhub.ui.words import count
from vendor_shipments.description import Description, Goods
from vendor_shipments.papers.addressed import Addressed
from vendor_shipments.papers.labels import lot_in_words

_UNITS = Column("Units", 5, is_number=True)
_LINES = [Column("PO", 6), Column("ASIN and item id", 9), Column("Product", 22), _UNITS]
_CARTONS = [
    *[Column("Carton", 4), Column("Pallet", 3), Column("SSCC", 9), Column("PO", 5.5)],
    *[Column("ASIN", 6.5), Column("Expiry and lot", 9.5), Column("Units", 3.5, is_number=True)],
]


def of(addressed: Addressed) -> Paper:
    shipment, described = addressed.shipment, addressed.described
    totals = sorted(described.totals.items(), key=lambda pair: (pair[0].po_number, pair[0].name))
    lines = [
        (
            one.po_number,
            [one.asin, one.vendor_product_id],
            [one.sku, one.title],
            _units(one, eaches),
        )
        for one, eaches in totals
    ]
    blocks = [
        Title("Packing slip", shipment.identifier),
        Boxes(addressed.address_boxes),
        Boxes(
            {
                "Vendor code": shipment.vendor_code,
                "Ship date": addressed.ship_date,
                "Cartons": f"{len(described.cartons):,}",
                "Pallets": f"{len(described.pallets):,}",
            }
        ),
        Boxes(
            {
                "Carrier": addressed.carrier,
                "PRO number": shipment.pro,
                "Bill of lading": shipment.freight_bill,
                "ARN": shipment.arn,
            }
        ),
        Text("By purchase order", is_heading=True),
        Table(_LINES, lines, total=("Total", "", "", f"{shipment.eaches:,}")),
        Text("By carton", is_heading=True),
        Table(_CARTONS, _carton_rows(described)),
    ]
    if described.pallets:
        columns = [Column("Pallet", 5), Column("SSCC", 32), _UNITS._replace(heading="Cartons")]
        pallets = [(one.name, one.sscc, f"{len(one.cartons):,}") for one in described.pallets]
        blocks += [Text("By pallet", is_heading=True), Table(columns, pallets)]
    return Paper(f"Packing slip {shipment}", blocks)


def _units(goods: Goods, eaches: int) -> Lines:
    cases = count(eaches // goods.case_size, "case") if goods.case_size > 1 else ""
    return [f"{eaches:,}", cases]


def _carton_rows(described: Description) -> Iterator[list[Lines]]:
    pallets = {one.number: one.name for one in described.pallets}
    for carton in described.cartons:
        for item in carton.items:
            yield [
                carton.name,
                pallets.get(carton.pallet_number or 0, ""),
                [carton.sscc, carton.tracking_number],
                item.goods.po_number,
                item.goods.product_code,
                lot_in_words(item),
                f"{item.eaches:,}",
            ]
