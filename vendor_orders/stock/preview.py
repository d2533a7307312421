"""What a stock file would change."""

from dataclasses import dataclass

from sellerhub.sheets.reading import Table
from sellerhub.ui.words import count
from vendor_orders.models import Product, Source
from vendor_orders.stock import restock_dates
from vendor_orders.stock.restock_dates import Restock
from vendor_orders.stock_files import parse
from vendor_orders.stock_files.parse import Entry

# A swing is big if it is at least this share of the last stock level, and this many units.
BIG_SHARE, BIG_UNITS = 0.5, 20


@dataclass(frozen=True)
class StockChange:
    """What the file would do to one product."""

    sku: str
    product: Product | None  # None if it is new
    entry: Entry
    restock: Restock
    is_absent: bool = False

    @property
    def before(self) -> int | None:
        return self.product.available if self.product else None

    @property
    def after(self) -> int | None:
        return None if self.entry.quantity is None else max(self.entry.quantity, 0)

    @property
    def is_big(self) -> bool:
        before, after = self.before, self.after
        if before is None or before == after:
            return False
        return not after or abs(after - before) >= max(before * BIG_SHARE, BIG_UNITS)

    @property
    def place(self) -> tuple[bool, bool]:
        """Sorts warnings first, and then the other changes."""
        is_warning = self.is_big or self.restock.is_lost or self.restock.is_overruled
        return not is_warning, self.before == self.after and not self.restock.is_changed


@dataclass(frozen=True)
class Preview:
    table: Table
    source: Source
    moves: list[StockChange]
    notes: list[str]
    unsized: list[str]

    @property
    def big(self) -> list[StockChange]:
        return [move for move in self.moves if move.is_big]

    @property
    def summary(self) -> str:
        present = [move for move in self.moves if not move.is_absent]
        parts = {
            "new": sum(not move.product for move in present),
            "changed": sum(bool(move.product) and move.before != move.after for move in present),
            "without a quantity": sum(move.after is None for move in present),
            "no longer in the file": len(self.moves) - len(present),
        }
        described = ", ".join(f"{number:,} {what}" for what, number in parts.items() if number)
        return f"{count(len(present), 'product')}: {described or 'none changed'}."


def of(table: Table, source: Source) -> Preview:
    """Compare the file's table with the pool's products. Saves nothing."""
    products = {one.sku: one for one in Product.objects.filter(pool=source.pool)}
    file = parse.read(table, source, {sku: one.case_size for sku, one in products.items()})
    moves = []
    for sku, entry in file.entries.items():
        product = products.get(sku)
        if file.has_restock_dates:
            restock = restock_dates.merged(product, entry.restock_on)
        else:
            restock = restock_dates.unchanged(product)
        moves.append(StockChange(sku, product, entry, restock))
    if source.pk and source.absent != Source.Absent.KEEP:
        left = Entry(quantity=0 if source.absent == Source.Absent.ZERO else None)
        moves += [
            StockChange(sku, one, left, restock_dates.unchanged(one), is_absent=True)
            for sku, one in products.items()
            if one.source_id == source.pk and sku not in file.entries
            if (one.counted, left.quantity) != (None, None)
        ]
    notes = file.notes + restock_dates.notes({move.sku: move.restock for move in moves})
    return Preview(table, source, moves, notes, file.unsized)
