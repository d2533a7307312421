from collections.abc import Iterator
from operator import attrgetter

from django.db.models import QuerySet

from sellerhub.ui.exports import Export
from vendor_orders.models import Product
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Position


class Positions:
    """Each product's position, with one reading of the ledger per pool."""

    def __init__(self) -> None:
        self._known: dict[int, Position] = {}

    def of(self, product: Product) -> Position:
        if product.pk not in self._known:
            self._known |= ledger.read(product.pool).positions
        return self._known[product.pk]


def _rows(products: QuerySet[Product]) -> Iterator[Position]:
    positions = Positions()
    for product in products:
        position = positions.of(product)
        position.product = product  # the one that has its pool joined
        yield position


STOCK = Export(
    name="stock",
    model=Product,
    related="pool",
    records=_rows,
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
