from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

from sellerhub.ui.exports import Export
from vendor_orders.models import Product
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Position


def positions(products: Iterable[Product]) -> list[Position]:
    """In the order given, with one reading of the ledger per pool."""
    chosen, found = list(products), dict[int, Position]()
    for pool in {product.pool for product in chosen}:
        found |= ledger.of_products(pool, [one.pk for one in chosen if one.pool == pool]).positions
    # Each keeps the product that has its pool joined.
    return [replace(found[one.pk], product=one) for one in chosen if one.pk in found]


STOCK = Export(
    name="stock",
    model=Product,
    related="pool",
    records=positions,
    columns={
        "pool": attrgetter("product.pool.name"),
        "sku": attrgetter("product.sku"),
        "available": attrgetter("product.available"),
        "promised": attrgetter("promised"),
        "free": attrgetter("free"),
        "short": attrgetter("short"),
        "backordered": attrgetter("backordered"),
        "buffer": attrgetter("product.buffer"),
        "counted_at": attrgetter("product.counted_at"),
        "restock_date": attrgetter("product.restock_on"),
        "discontinued": attrgetter("product.discontinued"),
        "title": lambda one: one.product.title or None,
    },
)
