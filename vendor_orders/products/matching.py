"""Matching PO lines to products."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.bulk import Among
from vendor_orders.models import Alias, Answer, Line, Pool, Product, PurchaseOrder
from vendor_orders.products import codes

_ALIAS_FIELDS = ("code", "product_id", "pack", "is_remembered")
_UNCHANGED: Mapping[Any, None] = {}


class Match(NamedTuple):
    """The product of a line. `pack` is the units of the SKU in each item that Amazon orders."""

    product_id: int | None  # None: a person has said that it is not ours
    sku: str
    pack: int = 1


class Catalogue:
    """A pool's SKUs and aliases, in two queries.

    `skus` (by product id) and `aliases` (by code) are changes to suppose. None removes one.
    """

    def __init__(
        self,
        pool: Pool,
        *,
        skus: Mapping[int, str | None] = _UNCHANGED,
        aliases: Mapping[str, Alias | None] = _UNCHANGED,
    ) -> None:
        skus = {**dict(Product.objects.filter(pool=pool).values_list("pk", "sku")), **skus}
        self._by_sku = {sku: Match(pk, sku) for pk, sku in skus.items() if sku is not None}
        self._remembered: dict[str, Match] = {}
        self._from_files: dict[str, Match] = {}
        stored = Alias.objects.filter(pool=pool).order_by().values_list(*_ALIAS_FIELDS)
        rows = [row for row in stored if row[0] not in aliases]
        rows += map(attrgetter(*_ALIAS_FIELDS), filter(None, aliases.values()))
        for code, pk, pack, is_remembered in rows:
            match = Match(pk, skus.get(pk) or "", pack)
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
    PurchaseOrder.objects.filter(Among("pk", locked)).update(updated_at=timezone.now())
