"""What a stock file does to a product's restock date.

Without a date, a shortfall is rejected instead of backordered. So a file may remove only a date
that a file gave, and each change is shown before the import.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from sellerhub.ui.words import count
from vendor_orders.models import Product

MOST_NAMED = 10


@dataclass(frozen=True)
class Restock:
    """One product's restock date before and after an import."""

    before: date | None = None
    after: date | None = None
    in_file: date | None = None  # the new value of `Product.restock_in_file`
    is_kept: bool = False  # a person's date is kept, though the file's cell says otherwise
    is_overruled: bool = False  # the file's date replaces a person's
    is_lost: bool = False  # a shortfall could be backordered before, and no longer can

    @property
    def is_changed(self) -> bool:
        return self.before != self.after


def unchanged(product: Product | None) -> Restock:
    """For a product that the file does not list, or a file with no column of dates."""
    if not product:
        return Restock()
    return Restock(product.restock_on, product.restock_on, product.restock_in_file)


def merged(product: Product | None, cell: date | None) -> Restock:
    """The result of a row whose restock cell holds this date, or no date."""
    if not product or not (before := product.restock_on):
        return Restock(None, cell, cell)
    today = timezone.localdate()
    is_usable = cell is not None and cell >= today
    is_by_hand = product.is_restock_set_by_hand and before >= today
    if is_by_hand and (not is_usable or cell == product.restock_in_file):
        return Restock(before, before, product.restock_in_file, is_kept=True)
    is_lost = before >= today and not is_usable
    return Restock(before, cell, cell, is_overruled=is_by_hand and cell != before, is_lost=is_lost)


def notes(by_sku: Mapping[str, Restock]) -> list[str]:
    """A sentence for each kind of outcome that a person should know of, naming its SKUs."""
    outcomes = [
        (
            [sku for sku, one in by_sku.items() if one.is_lost],
            "product loses its restock date, so its shortfall cannot be backordered",
            "products lose their restock dates, so their shortfalls cannot be backordered",
        ),
        (
            [sku for sku, one in by_sku.items() if one.is_overruled],
            "date in the file replaces a restock date that was set by hand",
            "dates in the file replace restock dates that were set by hand",
        ),
        (
            [sku for sku, one in by_sku.items() if one.is_kept],
            "product keeps the restock date that was set by hand",
            "products keep the restock dates that were set by hand",
        ),
    ]
    return [
        f"{count(len(skus), singular, plural)}: {', '.join(skus[:MOST_NAMED])}"
        f"{' and more' if skus[MOST_NAMED:] else ''}."
        for skus, singular, plural in outcomes
        if skus
    ]
