"""What goes where on the 4 x 6 in labels of cartons and pallets."""

from collections.abc import Iterator, Sequence

from sellerhub.pdf import barcodes
from vendor_shipments.description import DescribedCarton, Item
from vendor_shipments.papers.addressed import Addressed
from vendor_shipments.papers.label_parts import (
    WIDTH,
    Barcode,
    Box,
    Label,
    Line,
    Part,
    Rule,
    fitted,
)

MOST_POS = 5  # Amazon's limit for one label
_LEFT, _MIDDLE, _RIGHT = 28, WIDTH // 2, WIDTH - 28
_WIDE, _HALF = _RIGHT - _LEFT, _MIDDLE - _LEFT - 14
_CAPTION = 18
# Where each band starts, below the addresses:
_CARRIER, _POS, _CONTENTS, _SSCC = 236, 366, 636, 856
_COUNTS = 540  # the left edge of the figures beside the contents
_SSCC_MODULES, _SSCC_MODULE, _SSCC_HEIGHT = 156, 4, 256  # modules of 0.5 mm, 32 mm high
_FRAME = (
    *(Rule(_LEFT, y, _WIDE, 3) for y in (_CARRIER, _POS, _CONTENTS, _SSCC)),
    Rule(_MIDDLE, 24, 3, _CARRIER - 24),
    Rule(_COUNTS - 16, _CONTENTS, 3, _SSCC - _CONTENTS),
)


def of_cartons(addressed: Addressed) -> Iterator[Label]:
    top, cartons = _top(addressed), addressed.described.cartons
    for carton in cartons:
        tracking = carton.tracking_number
        yield [
            *top,
            *_reference(0, 1, "BILL OF LADING", addressed.shipment.bill_of_lading),
            *_reference(
                1, 1, "TRACKING" if tracking else "PRO", tracking or addressed.shipment.pro
            ),
            *_goods(carton.items),
            *_figure(
                0, _caption("CARTON", carton.name, carton.number), carton.number, len(cartons)
            ),
            *_figure(1, "UNITS", sum(item.eaches for item in carton.items)),
            *_sscc(carton.sscc),
        ]


def of_pallets(addressed: Addressed) -> Iterator[Label]:
    top, pallets = _top(addressed), addressed.described.pallets
    for pallet in pallets:
        yield [
            *top,
            *_reference(0, 1, "BILL OF LADING", addressed.shipment.freight_bill),
            *_reference(1, 1, "PRO", addressed.shipment.pro),
            *_goods(_items(pallet.cartons)),
            *_figure(
                0, _caption("PALLET", pallet.name, pallet.number), pallet.number, len(pallets)
            ),
            *_figure(1, "CARTONS ON PALLET", len(pallet.cartons)),
            *_sscc(pallet.sscc),
        ]


def _items(cartons: Sequence[DescribedCarton]) -> list[Item]:
    return [item for carton in cartons for item in carton.items]


def _top(addressed: Addressed) -> Label:
    """What all of a shipment's labels share."""
    shipment, to = addressed.shipment, _MIDDLE + 16
    return [
        *_FRAME,
        Line(_LEFT, 24, _CAPTION, "SHIP FROM"),
        *fitted(Box(_LEFT, 52, _HALF, 180), 26, *addressed.ship_from.lines),
        Line(to, 24, _CAPTION, "SHIP TO"),
        *fitted(Box(to, 46, _HALF, 54), 44, addressed.ship_to.party_id, bold=True),
        *fitted(Box(to, 100, _HALF, 134), 26, *_address_lines(addressed)),
        *_reference(0, 0, "SHIPMENT", shipment.identifier),
        *_reference(1, 0, "CARRIER", addressed.carrier),
        *_reference(2, 0, "ARN", shipment.arn),
    ]


def _address_lines(addressed: Addressed) -> list[str]:
    return addressed.ship_to.lines if addressed.ship_to.address else []


def _reference(column: int, row: int, caption: str, value: str) -> Label:
    if not value:
        return []
    x, y = _LEFT + column * 280, _CARRIER + 10 + row * 60
    # The second row has no third column, which leaves room for a long tracking number.
    wide = _RIGHT - x if column + row == 2 else 268
    return [Line(x, y, _CAPTION, caption), *fitted(Box(x, y + 21, wide, 34), 26, value, bold=True)]


def _goods(items: Sequence[Item]) -> Label:
    return [*_po_numbers(sorted({item.goods.po_number for item in items})), *_contents(items)]


def _po_numbers(numbers: Sequence[str]) -> Iterator[Part]:
    if len(numbers) == 1:
        yield from _po_number(numbers[0], Box(_LEFT, _POS + 16, _WIDE, 230), size=60, module=4)
        return
    places = [
        Box(x, _POS + 8 + row * 87, _HALF, 80) for row in range(3) for x in (_LEFT, _MIDDLE + 16)
    ]
    for number, box in zip(numbers[:MOST_POS], places, strict=False):
        yield from _po_number(number, box, size=26, module=2)
    if more := len(numbers[MOST_POS:]):
        yield from fitted(places[-1], 26, f"And {more:,} more: see the packing slip", bold=True)


def _po_number(number: str, box: Box, *, size: int, module: int) -> Iterator[Part]:
    """The number as text, and as a barcode if one can carry it in this space."""
    below = size + size // 4
    yield from fitted(box._replace(height=below), size, f"PO {number}", bold=True)
    if modules := barcodes.modules(number):
        module = min(module, box.width // (modules + 2 * barcodes.QUIET_MODULES))
        if module > 1:
            x = box.x + module * barcodes.QUIET_MODULES - _LEFT // 2
            yield Barcode(x, box.y + below, module, box.height - below, number)


def _contents(items: Sequence[Item]) -> Label:
    wide, goods = _COUNTS - _LEFT - 28, items[0].goods
    products = {item.goods.product_code for item in items}
    if len(products) > 1:
        heading, facts = "MIXED SKUS", [f"{len(products):,} products: see the packing slip"]
    else:
        heading = goods.product_code
        named = {"Item": goods.vendor_product_id, "SKU": goods.sku}
        facts = [f"{caption} {value}" for caption, value in named.items() if value]
    dated = {(item.goods.asin, lot_in_words(item)) for item in items if item.lot or item.expiry}
    lots = sorted(f"{asin}: {lot}" if len(products) > 1 else lot for asin, lot in dated)
    if lots[3:]:
        lots[2:] = [f"And {len(lots[2:]):,} more lots: see the packing slip"]
    title = [] if lots or len(products) > 1 else [goods.title[:200]]
    return [
        *fitted(Box(_LEFT, _CONTENTS + 12, wide, 56), 46, heading, bold=True),
        *fitted(Box(_LEFT, _CONTENTS + 72, wide, 144), 28, *facts, *lots, *title),
    ]


def lot_in_words(item: Item) -> str:
    """The expiry comes first, so that a long lot cannot push it off a label."""
    parts = (item.expiry and f"Expires {item.expiry}", item.lot and f"Lot {item.lot}")
    return ", ".join(part for part in parts if part)


def _caption(kind: str, name: str, number: int) -> str:
    """With the warehouse's own name for the carton or pallet, if it has one."""
    return kind if name == str(number) else f"{kind} {name}"


def _figure(row: int, caption: str, number: int, total: int | None = None) -> Label:
    y, wide = _CONTENTS + 14 + row * 104, _RIGHT - _COUNTS
    value = f"{number} of {total}" if total else str(number)
    size = min(56, int(wide / (0.6 * len(value))))  # so that it stays on one line
    return [
        *fitted(Box(_COUNTS, y, wide, 24), _CAPTION, caption),
        Line(_COUNTS, y + 24, size, value, bold=True),
    ]


def _sscc(sscc: str) -> Label:
    x = (WIDTH - _SSCC_MODULES * _SSCC_MODULE) // 2
    return [
        Line(_LEFT, _SSCC + 10, _CAPTION, "SSCC"),
        Barcode(x, _SSCC + 34, _SSCC_MODULE, _SSCC_HEIGHT, f"00{sscc}", is_gs1=True),
        Line(x + 76, _SSCC + _SSCC_HEIGHT + 40, 38, f"(00) {sscc}", bold=True),
    ]
