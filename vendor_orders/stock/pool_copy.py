"""Giving a new pool the products and mappings of another, without its stock."""

from collections.abc import Collection, Iterable

from django.db import models

from sellerhub.accounts.models import Account
from sellerhub.bulk import batches, in_turns
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders.models import AgreedPrice, Alias, Pool, Product, PurchaseOrder

AT_ONCE = 2000  # rows in one transaction, so that the write lock is held only briefly
# What describes the other pool's stock. Every other field of a product is copied.
_NOT_COPIED = {
    *("id", "pool_id", "source_id", "restock_on", "restock_in_file"),
    *("counted", "counted_at", "nets_out", "is_partial"),
}


def copy_products(origin: Pool, pool: Pool, accounts: Collection[Account], *, user: User) -> None:
    """Copy products, mappings and the agreed prices that apply to these accounts.

    Call it before any account draws on `pool`: it does not lock it.
    """
    names = [one.attname for one in Product._meta.concrete_fields if one.attname not in _NOT_COPIED]
    products = list(Product.objects.filter(pool=origin).values(*names))
    _store(Product, (Product(pool=pool, **values) for values in products))
    ids = dict(Product.objects.filter(pool=pool).values_list("sku", "pk"))
    aliases = Alias.objects.filter(pool=origin)
    _store(
        Alias,
        (
            Alias(pool=pool, code=code, product_id=ids.get(sku), pack=pack, is_remembered=by_hand)
            for code, sku, pack, by_hand in aliases.values_list(
                "code", "product__sku", "pack", "is_remembered"
            )
            if sku is None or sku in ids
        ),
    )
    orders = PurchaseOrder.objects.filter(account__in=accounts)
    codes = {"", *map(str.upper, orders.values_list("vendor_code", flat=True).distinct())}
    prices = AgreedPrice.objects.filter(product__pool=origin, vendor_code__in=codes)
    _store(
        AgreedPrice,
        (
            AgreedPrice(product_id=ids[sku], vendor_code=code, amount=amount)
            for sku, code, amount in prices.values_list("product__sku", "vendor_code", "amount")
            if sku in ids
        ),
    )
    text = f"Copied {count(len(products), 'product')} from the pool {origin}, without stock levels."
    audit.record(user=user, subject=pool.subject, action="mapped", text=text)


def _store(model: type[models.Model], rows: Iterable[models.Model]) -> None:
    for batch in in_turns(batches(rows, AT_ONCE)):
        model._default_manager.bulk_create(batch, ignore_conflicts=True)
