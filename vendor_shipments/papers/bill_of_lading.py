"""The bill of lading. What is not known is left as an empty box, to be filled in by hand."""

from collections import Counter
from decimal import Decimal

from sellerhub.pdf.blocks import TICK_HERE, Boxes, Text, Title
from sellerhub.pdf.documents import Paper
from sellerhub.pdf.tables import Column, Table
from vendor_shipments import measures
from vendor_shipments.description import Description
from vendor_shipments.papers.addressed import Addressed

_ORDERS = [
    Column("PO", 4),
    Column("Cartons", 1, is_number=True),
    Column("Units", 1, is_number=True),
]


def of(addressed: Addressed) -> Paper:
    shipment, described = addressed.shipment, addressed.described
    measured = measures.of(described)
    number = shipment.bill_of_lading or shipment.own_bill_of_lading
    stacking = "stackable" if shipment.is_stackable else "not stackable"
    blocks = [
        Title("Bill of lading", number),
        Boxes(addressed.address_boxes, least_lines=4),
        Boxes(
            {
                "Bill of lading number": number,
                "Shipment id (ASN)": shipment.identifier,
                "ARN (Amazon reference)": shipment.arn,
                "Ship date": addressed.ship_date,
            }
        ),
        Boxes(
            {
                "Carrier": shipment.carrier_name,
                "SCAC": shipment.scac,
                "PRO number": shipment.pro,
                "Freight terms": "Collect" if shipment.is_collect else "Prepaid",
            }
        ),
        Boxes(
            {
                "Trailer number": shipment.trailer_number,
                "Seal number": shipment.seal_number,
                "Vendor code": shipment.vendor_code,
                "Invoice number": shipment.invoice_number,
            }
        ),
        Text("The load", is_heading=True),
        Boxes(
            {
                "Cartons": f"{len(described.cartons):,}",
                "Pallets": f"{len(described.pallets):,}, {stacking}" if described.pallets else "0",
                "Weight, without pallets": _both(measured.pounds, "lb", measured.kg, "kg", 1),
                "Volume": _both(measured.cubic_feet, "ft³", measured.cubic_metres, "m³", 2),
            }
        ),
        Boxes({"Description of the goods": "", "Freight class and NMFC number": ""}, least_lines=2),
        Text("Purchase orders", is_heading=True),
        *_orders(described),
        Text("Hand-over", is_heading=True),
        Boxes(
            {
                "Loaded by": [f"{TICK_HERE} Shipper", f"{TICK_HERE} Driver"],
                "Counted by": [f"{TICK_HERE} Shipper load and count (SLC)", f"{TICK_HERE} Driver"],
            }
        ),
        Boxes(
            {f"{who}: name, signature and date": "" for who in ("Shipper", "Carrier", "Receiver")},
            least_lines=5,
        ),
    ]
    return Paper(f"Bill of lading {number or shipment}", blocks)


def _both(
    imperial: Decimal | None, unit: str, metric: Decimal | None, metric_unit: str, places: int
) -> list[str]:
    if not (imperial and metric):
        return []
    return [f"{imperial:,.{places}f} {unit}", f"{metric:,.{places}f} {metric_unit}"]


def _orders(described: Description) -> list[Table | Text]:
    cartons, units = Counter[str](), Counter[str]()
    for carton in described.cartons:
        cartons.update({item.goods.po_number for item in carton.items})
    for goods, eaches in described.totals.items():
        units[goods.po_number] += eaches
    rows = [(number, f"{cartons[number]:,}", f"{units[number]:,}") for number in sorted(units)]
    table = Table(
        _ORDERS, rows, total=("Total", f"{len(described.cartons):,}", f"{units.total():,}")
    )
    if cartons.total() == len(described.cartons):
        return [table]
    return [
        table,
        Text("A carton with several POs counts for each of them, and once in the total."),
    ]
