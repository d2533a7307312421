"""Changing a pool's products, mappings and prices, and marking the POs that this affects."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.bulk import Among
from sellerhub.imports import staging
from vendor_orders.models import AgreedPrice, Alias, Line, Pool, Product, PurchaseOrder
from vendor_orders.products import matching
from vendor_orders.products.matching import Catalogue

Names = tuple[str, str, str]  # a line's ASIN, product id and merchant SKU


class Change:
    """One change to a pool. It is worked out without the write lock, and then published."""

    def __init__(self, pool: Pool, stage: staging.Stage) -> None:
        self.pool, self.stage = pool, stage
        self._saved = set[int]()
        self._skus: dict[int, str | None] = {}
        self._aliases: dict[str, Alias | None] = {}
        self._exported: dict[int, list[Names]] = {}
        self._joining: list[Account] = []

    def save_products(self, products: Sequence[Product], fields: Sequence[str]) -> None:
        """Add the products that have no id yet, and save these fields of the others."""
        now, new = timezone.now(), [one for one in products if not one.pk]
        for product in products:
            product.updated_at = now
        self.stage.save(products, [*fields, "updated_at"])
        self._saved.update(one.pk for one in products)
        self._skus |= {one.pk: one.sku for one in new}

    def remove_products(self, ids: Iterable[int]) -> None:
        """Remove products that this change leaves with no mapping and no price."""
        self._skus |= dict.fromkeys(ids)

    def map_codes(self, aliases: Iterable[Alias]) -> None:
        self._aliases |= {alias.code: alias for alias in aliases}

    def unmap_codes(self, codes: Iterable[str]) -> None:
        self._aliases |= dict.fromkeys(codes)

    def set_prices(self, amounts: Mapping[tuple[int, str], Decimal | None]) -> None:
        """Set agreed prices by product id and vendor code. None removes one."""
        if not amounts:
            return
        stored = AgreedPrice.objects.filter(product__pool=self.pool).order_by()
        ids = {
            (pk, code): own for pk, code, own in stored.values_list("product", "vendor_code", "pk")
        }
        prices = [
            AgreedPrice(pk=ids.get((pk, code)), product_id=pk, vendor_code=code, amount=amount)
            for (pk, code), amount in amounts.items()
            if amount
        ]
        self.stage.save(prices, ["amount"])
        self.stage.remove(
            AgreedPrice, [ids[key] for key in ids.keys() & amounts if not amounts[key]]
        )

    def note_exported(self, order_id: int, lines: Iterable[Line]) -> None:
        """Give the lines that a PO from an export will have, since they may name our SKUs."""
        self._exported[order_id] = [
            (line.asin, line.vendor_product_id, line.vendor_sku)
            for line in lines
            if line.vendor_sku
        ]

    def note_joining(self, accounts: Iterable[Account]) -> None:
        """Give the accounts that this change moves into the pool."""
        self._joining += accounts

    @contextmanager
    def publish(self, *, only_if: Callable[[], bool] = lambda: True) -> Iterator[None]:
        """Publish the change, with the few writes of the block.

        This also maps the ASINs for which a PO export names a SKU, marks the POs whose lines now
        match differently as changed, and drops the proposals.
        """
        orders, products = self._match_again()
        self._save_aliases()
        self.stage.remove(Product, [pk for pk, sku in self._skus.items() if sku is None])
        with self.stage.publish(only_if=only_if):
            yield
            with scope.everything():
                if orders:
                    matching.mark_changed(orders)
                if products:
                    Product.objects.filter(Among("pk", products)).update(updated_at=timezone.now())
            matching.drop_proposals(self.pool)

    @scope.everything()
    def _match_again(self) -> tuple[set[int], set[int]]:
        """The POs with a line that will match differently, and the products that lose one.

        Those products lose the lines' promises, and no PO leads to them any more.
        """
        if not (self._skus or self._aliases or self._exported or self._joining):
            return set(), set()
        accounts = [*self.pool.accounts, *self._joining]
        after = Catalogue(self.pool, skus=self._skus, aliases=self._aliases)
        if found := _aliases_from_exports(self.pool, after, self._exported_names(accounts)):
            self.map_codes(found)
            after = Catalogue(self.pool, skus=self._skus, aliases=self._aliases)
        if not (self._skus or self._aliases):
            return set(), set()
        before = Catalogue(
            self.pool, skus=dict.fromkeys(pk for pk, sku in self._skus.items() if sku)
        )
        names = Line.objects.order_by().values_list("asin", "vendor_product_id").distinct()
        moved = {name for name in names if before.match(*name) != after.match(*name)}
        left = {match.product_id for name in moved if (match := before.match(*name))}
        orders = _orders_with(moved, Line.objects.filter(order__account__in=accounts))
        return orders, {pk for pk in left if pk and pk not in self._skus} - self._saved

    def _exported_names(self, accounts: Collection[Account]) -> set[Names]:
        exported = PurchaseOrder.objects.filter(account__in=accounts, exported_at__isnull=False)
        lines = Line.objects.filter(order__in=exported).exclude(vendor_sku="").order_by()
        stored = lines.values_list("order", "asin", "vendor_product_id", "vendor_sku")
        names = {(asin, code, sku) for pk, asin, code, sku in stored if pk not in self._exported}
        return names.union(*self._exported.values())

    def _save_aliases(self) -> None:
        if not self._aliases:
            return
        ids = dict(Alias.objects.filter(pool=self.pool).order_by().values_list("code", "pk"))
        kept = [alias for alias in self._aliases.values() if alias]
        for alias in kept:
            alias.pk = ids.get(alias.code)
        self.stage.save(kept, ["product", "pack", "is_remembered"])
        self.stage.remove(Alias, [ids[code] for code, alias in self._aliases.items() if not alias])


def _orders_with(names: set[tuple[str, str]], lines: QuerySet[Line]) -> set[int]:
    # By ASIN alone: given the product IDs too, SQLite would look up each ID with each ASIN.
    alike = lines.filter(Among("asin", {asin for asin, _ in names})).order_by()
    rows = alike.values_list("order", "asin", "vendor_product_id")
    return {order for order, asin, product_id in rows if (asin, product_id) in names}


def _aliases_from_exports(pool: Pool, catalogue: Catalogue, names: set[Names]) -> list[Alias]:
    """A mapping for each unmatched ASIN whose merchant SKU or model number is one of our SKUs.

    A SKU that several ASINs name is left to a person, because one of them may be a multipack.
    """
    named = {(asin, match.product_id) for asin, _, sku in names if (match := catalogue.by_sku(sku))}
    unmatched = {asin for asin, product_id, _ in names if not catalogue.match(asin, product_id)}
    asins, products = (Counter(pair[place] for pair in named) for place in (0, 1))
    return [
        Alias(pool=pool, code=asin, product_id=product, is_remembered=False)
        for asin, product in named
        if asin in unmatched and asins[asin] == products[product] == 1
    ]


@contextmanager
def begin(pool: Pool) -> Iterator[Change]:
    """Begin a change that only those who see all the pool's accounts may make."""
    pool.require_fully_visible()
    with staging.begin(pool.lock) as stage:
        yield Change(pool, stage)


@contextmanager
def editing(pool: Pool) -> Iterator[None]:
    """The transaction of a small edit, which leaves the pool's SKUs and mappings as they are."""
    with begin(pool) as change, change.publish():
        yield
