"""What is counted, promised and free in a pool."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.utils import timezone

from vendor_orders.models import Pool, Product
from vendor_orders.stock import histories, promises
from vendor_orders.stock.matching import Catalogue
from vendor_orders.stock.promises import Hold

# Nothing is promised from an older count.
USABLE_FOR = timedelta(days=30)


def is_usable(product: Product, now: datetime) -> bool:
    if product.counted is None or product.counted_at is None:
        return False
    return product.counted <= 0 or now - product.counted_at <= USABLE_FOR


@dataclass(slots=True)
class Position:
    """In units of the SKU."""

    product: Product
    counted: int | None  # None if unknown, or too old to go by
    as_of: datetime
    is_old: bool
    promised: int = 0  # against this count; below 0 if more has come back than gone since
    meant: int = 0  # the same, once every amendment under way has taken effect
    outstanding: int = 0
    backordered: int = 0

    @property
    def free(self) -> int | None:
        if self.counted is None:
            return None
        return max(self.counted - self.promised - self.product.buffer, 0)

    @property
    def short(self) -> int:
        """Promised and not there. The buffer is used up before a promise is broken."""
        if self.counted is None:
            return 0
        return max(min(self.meant - self.counted, self.outstanding), 0)


@dataclass(frozen=True)
class Ledger:
    catalogue: Catalogue
    positions: dict[int, Position]  # by product
    holds: dict[int, Hold]  # by line
    lines: dict[int, list[int]]  # by product, those with units yet to leave


def read(pool: Pool, *, also: Collection[int] = (), catalogue: Catalogue | None = None) -> Ledger:
    """With the position of each product that anything is promised of, and `also` of these.

    `holds` and `lines` lack the POs that were confirmed once and have not changed since.
    """
    return _ledger(pool, catalogue or Catalogue(pool), also, alone=False)


def of_products(
    pool: Pool, products: Collection[int], *, catalogue: Catalogue | None = None
) -> Ledger:
    """Of these alone, with every one of their lines."""
    return _ledger(pool, catalogue or Catalogue(pool), products, alone=True)


def positions(products: Iterable[Product]) -> list[Position]:
    """In the order given, with one reading of the ledger per pool."""
    chosen, found = list(products), dict[int, Position]()
    for pool in {product.pool for product in chosen}:
        found |= of_products(pool, [one.pk for one in chosen if one.pool == pool]).positions
    # Each keeps the product that has its pool joined.
    return [replace(found[one.pk], product=one) for one in chosen if one.pk in found]


def _ledger(pool: Pool, catalogue: Catalogue, named: Collection[int], *, alone: bool) -> Ledger:
    now = timezone.now()
    found = [
        (pk, catalogue.match(asin, vendor_product_id), history)
        for pk, asin, vendor_product_id, history in histories.read(
            pool, catalogue, now - USABLE_FOR, named if alone else None
        )
    ]
    wanted = {*named, *(match.product_id for _, match, _ in found if match and not alone)}
    products = Product.objects.filter(pool=pool, pk__in=wanted - {None}).order_by("sku")
    positions = {one.pk: _position(one, pool, now) for one in products}
    ledger = Ledger(catalogue, positions, {}, defaultdict(list))
    for pk, match, history in found:
        if not match or not (position := positions.get(match.product_id or 0)):
            if pk:
                ledger.holds[pk] = promises.hold(history, now, nets_out=False)
            continue
        nets_out = position.product.nets_out and position.counted is not None
        hold = promises.hold(history, position.as_of, nets_out=nets_out)
        position.promised += (hold.most - hold.covered) * match.pack
        position.meant += (hold.meant - hold.covered) * match.pack
        position.backordered += hold.backordered * match.pack
        position.outstanding += hold.outstanding * match.pack
        if pk:
            ledger.holds[pk] = hold
        if pk and hold.outstanding:
            ledger.lines[position.product.pk].append(pk)
    return ledger


def _position(product: Product, pool: Pool, now: datetime) -> Position:
    if not is_usable(product, now) or not product.counted_at:
        return Position(product, None, now, is_old=False)
    is_sold_out = product.discontinued and not product.available
    is_old = now - product.counted_at > pool.fresh_for and not is_sold_out
    return Position(product, product.counted, product.counted_at, is_old)
