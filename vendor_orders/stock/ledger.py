"""Working out what is in stock, promised and free in a pool."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from django.utils import timezone

from sellerhub import scope
from vendor_orders.models import Pool, Product
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import promised_lines, reservations
from vendor_orders.stock.reservations import Reservation

# Nothing is promised from an older stock level.
USABLE_FOR = timedelta(days=30)


def is_usable(product: Product, now: datetime) -> bool:
    """Whether the stock level is known, and recent enough to promise from. Zero never expires."""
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
    """One product's stock level and what is promised from it, in units of the SKU."""

    product: Product
    counted: int | None  # None if unknown, or too old to use
    as_of: datetime
    is_old: bool
    promised: int = 0  # from this stock level; below 0 if more was freed than promised since
    required: int = 0  # the same, once every amendment under way has taken effect
    outstanding: int = 0  # promised, and not yet shipped
    backordered: int = 0
    overdue: int = 0  # of `outstanding`, backorders that should have arrived by this stock level
    awaited: int = 0  # of `backordered`, what is due on the stock level's day and not in it yet
    doubt: Doubt | None = None

    @property
    def free(self) -> int | None:
        if self.counted is None:
            return None
        return max(self.counted - self.promised - self.product.buffer, 0)

    @property
    def uncovered(self) -> int:
        """What is promised beyond the stock level. The buffer is used up first."""
        if self.counted is None:
            return 0
        return max(min(self.required - self.counted, self.outstanding), 0)

    @property
    def short(self) -> int:
        """What is promised and known to be missing. A warehouse with no figure may have it."""
        return 0 if self.product.is_partial else self.uncovered

    @property
    def over_reserved(self) -> int:
        """By how much the lines' `Reservation.at_most` add up to more than the stock level."""
        if self.counted is None:
            return 0
        return max(self.promised + self.awaited - self.counted, 0)


class PerhapsGone(NamedTuple):
    """The eaches of one line that may have left before their product's stock level was taken."""

    line_id: int
    known: int  # to have left by then
    undated: int  # shipped, at an unknown time
    unrecorded: int  # not known to have shipped


@dataclass(frozen=True)
class Ledger:
    """The positions of a pool's products, and what each line reserves."""

    catalogue: Catalogue
    positions: dict[int, Position]  # by product
    reservations: dict[int, Reservation]  # by line
    lines: dict[int, list[int]]  # by product, those with units yet to leave
    # By product, and only from `of_products`:
    perhaps_gone: dict[int, list[PerhapsGone]] = field(default_factory=dict)


def read(pool: Pool, *, also: Collection[int] = (), catalogue: Catalogue | None = None) -> Ledger:
    """Read the position of every product that has promises, and `also` of these products.

    `reservations` and `lines` leave out POs that were confirmed once and have not changed since,
    because those are read as sums.
    """
    return _ledger(pool, catalogue or Catalogue(pool), also, alone=False)


def of_products(
    pool: Pool, products: Collection[int], *, catalogue: Catalogue | None = None
) -> Ledger:
    """Read the positions of these products alone, with every one of their lines."""
    return _ledger(pool, catalogue or Catalogue(pool), products, alone=True)


def positions(products: Iterable[Product]) -> list[Position]:
    """The positions of these products, in the order given. Reads each pool's ledger once."""
    chosen, found = list(products), dict[int, Position]()
    for pool in {product.pool for product in chosen}:
        found |= of_products(pool, [one.pk for one in chosen if one.pool == pool]).positions
    # Keep the caller's product objects, which have their pools loaded.
    return [replace(found[one.pk], product=one) for one in chosen if one.pk in found]


@scope.everything()
def _ledger(pool: Pool, catalogue: Catalogue, named: Collection[int], *, alone: bool) -> Ledger:
    # In the installation's zone, so that a stock level has one date for every user and job.
    now, today = timezone.localtime(timezone=timezone.get_default_timezone()), timezone.localdate()
    found = [
        (one, catalogue.match(one.line.asin, one.line.vendor_product_id), order)
        for one, order in promised_lines.read(
            pool, catalogue, now - USABLE_FOR, named if alone else None
        )
    ]
    wanted = {*named, *(match.product_id for _, match, _ in found if match and not alone)}
    products = Product.objects.filter(pool=pool, pk__in=wanted - {None}).order_by("sku")
    positions = {one.pk: _position(one, pool, now) for one in products}
    ledger = Ledger(catalogue, positions, {}, defaultdict(list))
    backorder_days = defaultdict(set)
    for acknowledged, match, order in found:
        pk = acknowledged.line.pk
        if not match or not (position := positions.get(match.product_id or 0)):
            if pk:
                ledger.reservations[pk] = reservations.reservation(
                    acknowledged, order, now, nets_out=False
                )
            continue
        product = position.product
        nets_out = product.nets_out and position.counted is not None
        reservation = reservations.reservation(
            acknowledged, order, position.as_of, nets_out=nets_out, restock_on=product.restock_on
        )
        position.promised += (reservation.at_most - reservation.deducted) * match.pack
        position.required += (reservation.required - reservation.deducted) * match.pack
        position.backordered += reservation.backordered * match.pack
        position.outstanding += reservation.outstanding * match.pack
        if reservation.backordered_on:
            position.overdue += min(reservation.overdue, reservation.outstanding) * match.pack
            position.awaited += reservation.awaited * match.pack
            backorder_days[product.pk].add(reservation.backordered_on)
        if pk:
            ledger.reservations[pk] = reservation
        if pk and reservation.outstanding:
            ledger.lines[product.pk].append(pk)
        if pk and alone and not nets_out:  # a level that nets out orders does not fall on shipping
            unsure = reservations.perhaps_gone(acknowledged, order, position.as_of, reservation)
            if any(unsure):
                line = PerhapsGone(pk, reservation.deducted, *unsure)
                ledger.perhaps_gone.setdefault(product.pk, []).append(line)
    for pk, position in positions.items():
        position.doubt = _doubt(position, backorder_days.get(pk, ()), now, today)
        if position.awaited:
            _split_awaited(position)
    return ledger


def _split_awaited(position: Position) -> None:
    """A backorder that is due counts as promised as far as it is in stock, and else as awaited."""
    spare = max((position.counted or 0) - position.required, 0)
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
    free_once_confirmed = position.counted - position.required - position.awaited - product.buffer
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
