"""What is counted, promised and free in a pool."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from enum import StrEnum

from django.utils import timezone

from vendor_orders.models import Pool, Product
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import promised_lines, reservations
from vendor_orders.stock.reservations import Hold

# Nothing is promised from an older count.
USABLE_FOR = timedelta(days=30)


def is_usable(product: Product, now: datetime) -> bool:
    if product.counted is None or product.counted_at is None:
        return False
    return product.counted <= 0 or now - product.counted_at <= USABLE_FOR


class Doubt(StrEnum):
    """Why a product may have more than its stock level says. Nothing is rejected meanwhile."""

    BLANK_WAREHOUSE = "a warehouse gave no figure"
    RESTOCK_DUE = "a restock was due since its stock level was taken"
    VERY_OLD = f"its stock level is over {USABLE_FOR.days} days old"
    BEING_FREED = "an amendment that frees units is not confirmed yet"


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
    overdue: int = 0  # of `outstanding`, backorders that should have arrived by this count
    awaited: int = 0  # of `backordered`, what is due on the count's day and is not in it yet
    doubt: Doubt | None = None

    @property
    def free(self) -> int | None:
        if self.counted is None:
            return None
        return max(self.counted - self.promised - self.product.buffer, 0)

    @property
    def uncovered(self) -> int:
        """Promised and not in the count. The buffer is used up before a promise is broken."""
        if self.counted is None:
            return 0
        return max(min(self.meant - self.counted, self.outstanding), 0)

    @property
    def short(self) -> int:
        """Promised and known not to be there. A warehouse that gave no figure may have it."""
        return 0 if self.product.is_partial else self.uncovered

    @property
    def overdrawn(self) -> int:
        """By how much the lines' `Hold.most` add up to more than the count."""
        if self.counted is None:
            return 0
        return max(self.promised + self.awaited - self.counted, 0)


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
    # In the installation's zone, so that a count has the same day for every user and job.
    now, today = timezone.localtime(timezone=timezone.get_default_timezone()), timezone.localdate()
    found = [
        (pk, catalogue.match(asin, vendor_product_id), history)
        for pk, asin, vendor_product_id, history in promised_lines.read(
            pool, catalogue, now - USABLE_FOR, named if alone else None
        )
    ]
    wanted = {*named, *(match.product_id for _, match, _ in found if match and not alone)}
    products = Product.objects.filter(pool=pool, pk__in=wanted - {None}).order_by("sku")
    positions = {one.pk: _position(one, pool, now) for one in products}
    ledger = Ledger(catalogue, positions, {}, defaultdict(list))
    backorder_days = defaultdict(set)
    for pk, match, history in found:
        if not match or not (position := positions.get(match.product_id or 0)):
            if pk:
                ledger.holds[pk] = reservations.hold(history, now, nets_out=False)
            continue
        product = position.product
        nets_out = product.nets_out and position.counted is not None
        hold = reservations.hold(
            history, position.as_of, nets_out=nets_out, restock_on=product.restock_on
        )
        position.promised += (hold.most - hold.covered) * match.pack
        position.meant += (hold.meant - hold.covered) * match.pack
        position.backordered += hold.backordered * match.pack
        position.outstanding += hold.outstanding * match.pack
        if hold.backordered_on:
            position.overdue += min(hold.overdue, hold.outstanding) * match.pack
            position.awaited += hold.awaited * match.pack
            backorder_days[product.pk].add(hold.backordered_on)
        if pk:
            ledger.holds[pk] = hold
        if pk and hold.outstanding:
            ledger.lines[product.pk].append(pk)
    for pk, position in positions.items():
        position.doubt = _doubt(position, backorder_days.get(pk, ()), now, today)
        if position.awaited:
            _split_awaited(position)
    return ledger


def _split_awaited(position: Position) -> None:
    """A backorder that is due counts as promised as far as it is in stock, and else as awaited."""
    spare = max((position.counted or 0) - position.meant, 0)
    arrived = min(position.awaited, spare)
    position.awaited -= arrived
    position.backordered -= arrived
    position.promised -= position.awaited


def _doubt(
    position: Position, backorder_days: Collection[date], now: datetime, today: date
) -> Doubt | None:
    product = position.product
    if position.counted is None:
        return None
    if product.is_partial:
        return Doubt.BLANK_WAREHOUSE
    free_once_confirmed = position.counted - position.meant - position.awaited - product.buffer
    if free_once_confirmed > (position.free or 0):
        return Doubt.BEING_FREED
    if product.discontinued or (product.restock_on and product.restock_on >= today):
        return None
    if now - position.as_of > USABLE_FOR:
        return Doubt.VERY_OLD
    days = filter(None, (product.restock_on, *backorder_days))
    return Doubt.RESTOCK_DUE if any(position.as_of.date() <= day < today for day in days) else None


def _position(product: Product, pool: Pool, now: datetime) -> Position:
    if not is_usable(product, now) or not product.counted_at:
        return Position(product, None, now, is_old=False)
    is_sold_out = product.discontinued and not product.available
    is_old = now - product.counted_at > pool.fresh_for and not is_sold_out
    return Position(product, product.counted, product.counted_at.astimezone(now.tzinfo), is_old)
