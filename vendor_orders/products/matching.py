"""Matching PO lines to products."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from vendor_orders.models import Alias, Answer, Line, Pool, Product, PurchaseOrder
from vendor_orders.products import codes


class Match(NamedTuple):
    """The product of a line. `pack` is the units of the SKU in each item that Amazon orders."""

    product_id: int | None  # None: a person has said that it is not ours
    sku: str
    pack: int = 1


class Catalogue:
    """A pool's SKUs and aliases, in two queries."""

    def __init__(self, pool: Pool) -> None:
        skus = dict(Product.objects.filter(pool=pool).values_list("pk", "sku"))
        self._by_sku = {sku: Match(pk, sku) for pk, sku in skus.items()}
        self._remembered: dict[str, Match] = {}
        self._from_files: dict[str, Match] = {}
        aliases = Alias.objects.filter(pool=pool).order_by()
        for code, pk, pack, is_remembered in aliases.values_list(
            "code", "product", "pack", "is_remembered"
        ):
            match = Match(pk, skus.get(pk, ""), pack)
            (self._remembered if is_remembered else self._from_files)[code] = match
        self._by_loose_sku: dict[str, list[Match]] = defaultdict(list)
        for sku, match in self._by_sku.items():
            self._by_loose_sku[_loose(sku)].append(match)
        self._found: dict[tuple[str, str], Match | None] = {}

    def match(self, asin: str, vendor_product_id: str) -> Match | None:
        """Find a line's product: by a person's mapping, a stock file's, or else its SKU."""
        key = (asin, vendor_product_id)
        if key not in self._found:
            self._found[key] = self._find(asin.upper(), vendor_product_id)
        return self._found[key]

    def of_line(self, line: Line) -> Match | None:
        return self.match(line.asin, line.vendor_product_id)

    def is_like(self, other: "Catalogue") -> bool:
        """Whether both catalogues have the same SKUs and mappings."""
        parts = ("_by_sku", "_remembered", "_from_files")
        return all(getattr(self, part) == getattr(other, part) for part in parts)

    def by_sku(self, text: str) -> Match | None:
        """Find a SKU as it is written, or in another letter case if that is unambiguous."""
        alike = self._by_loose_sku.get(_loose(text), [])
        return self._by_sku.get(text) or (alike[0] if len(alike) == 1 else None)

    def _find(self, asin: str, vendor_product_id: str) -> Match | None:
        code = codes.of_product_id(vendor_product_id)
        for aliases in (self._remembered, self._from_files):
            if match := aliases.get(asin) or aliases.get(code):
                return match
        return self.by_sku(vendor_product_id)


def _loose(sku: str) -> str:
    """A SKU in the form for loose comparison: in capitals, or padded if it is a barcode."""
    return sku.zfill(14) if sku.isdecimal() and len(sku) >= 11 else sku.upper()


class Catalogues:
    """The catalogue of each account's pool, read when it is first needed."""

    def __init__(self) -> None:
        self._by_account: dict[int, Catalogue] = {}
        self._by_pool: dict[int, Catalogue] = {}

    def match(self, account_id: int, asin: str, vendor_product_id: str) -> Match | None:
        if account_id not in self._by_account:
            pool = Pool.objects.of(Account(pk=account_id))
            if pool.pk not in self._by_pool:
                self._by_pool[pool.pk] = Catalogue(pool)
            self._by_account[account_id] = self._by_pool[pool.pk]
        return self._by_account[account_id].match(asin, vendor_product_id)

    def of_line(self, line: Line) -> Match | None:
        return self.match(line.order.account_id, line.asin, line.vendor_product_id)


@contextmanager
def editing(pool: Pool) -> Iterator[None]:
    """Like `changing`, for an edit that only those who see all the pool's accounts may make."""
    pool.require_fully_visible()
    with changing(pool):
        yield


@contextmanager
def changing(pool: Pool) -> Iterator[None]:
    """Lock the pool for a change to its products.

    Afterwards, map the ASINs for which a PO export names a SKU, mark the POs whose lines now match
    differently as changed, and drop the proposals.
    """
    with transaction.atomic():
        pool.lock()
        before = Catalogue(pool)
        yield
        _match_again(pool, before)
        drop_proposals(pool)


@scope.everything()
def _match_again(pool: Pool, before: Catalogue) -> None:
    after = Catalogue(pool)
    if _map_exported_skus(pool, after):
        after = Catalogue(pool)
    if not after.is_like(before):
        lines = Line.objects.filter(order__account__in=pool.accounts).order_by()
        names = Line.objects.order_by().values_list("asin", "vendor_product_id").distinct()
        moved = {name for name in names if before.match(*name) != after.match(*name)}
        # By ASIN alone: given the product IDs too, SQLite would look up each ID with each ASIN.
        alike = lines.filter(asin__in={asin for asin, _ in moved})
        rows = alike.values_list("order", "asin", "vendor_product_id")
        mark_changed({order for order, asin, product_id in rows if (asin, product_id) in moved})
        # These products lose the lines' promises, and no PO leads to them any more.
        left = {match.product_id for name in moved if (match := before.match(*name))}
        Product.objects.filter(pk__in=left - {None}).update(updated_at=timezone.now())


def _map_exported_skus(pool: Pool, catalogue: Catalogue) -> bool:
    """Map each unmatched ASIN whose merchant SKU or model number is one of our SKUs.

    A SKU that several ASINs name is left to a person, because one of them may be a multipack.
    Returns whether any was mapped.
    """
    exported = PurchaseOrder.objects.filter(account__in=pool.accounts, exported_at__isnull=False)
    lines = Line.objects.filter(order__in=exported).exclude(vendor_sku="").order_by()
    names = set(lines.values_list("asin", "vendor_product_id", "vendor_sku"))
    named = {(asin, match.product_id) for asin, _, sku in names if (match := catalogue.by_sku(sku))}
    unmatched = {asin for asin, product_id, _ in names if not catalogue.match(asin, product_id)}
    asins, products = (Counter(pair[place] for pair in named) for place in (0, 1))
    aliases = [
        Alias(pool=pool, code=asin, product_id=product, is_remembered=False)
        for asin, product in named
        if asin in unmatched and asins[asin] == products[product] == 1
    ]
    return bool(Alias.objects.bulk_create(aliases))


@scope.everything()
def drop_proposals(pool: Pool) -> None:
    """Delete the `acknowledge` command's drafts, since the stock behind them has changed."""
    proposals = Answer.objects.proposals().filter(line__order__account__in=pool.accounts)
    mark_changed(proposals.values("line__order"))
    proposals.delete()


def mark_changed(orders: Iterable[object]) -> None:
    """Lock these POs and set their `updated_at`, so that exports and open pages see a change."""
    # Locked in the order in which the sweeps lock them, or PostgreSQL could deadlock.
    rows = PurchaseOrder.objects.filter(pk__in=orders).order_by("account_id", "number")
    locked = list(rows.select_for_update().values_list("pk", flat=True))
    PurchaseOrder.objects.filter(pk__in=locked).update(updated_at=timezone.now())
