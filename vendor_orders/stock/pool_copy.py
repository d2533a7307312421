"""Giving a new pool the products and mappings of another, without its stock."""

from collections.abc import Collection

from sellerhub.accounts.models import Account
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders.models import AgreedPrice, Alias, Pool, Product, PurchaseOrder
from vendor_orders.products import changes

# What describes the other pool's stock. Every other field of a product is copied.
_NOT_COPIED = {
    *("id", "pool_id", "source_id", "restock_on", "restock_in_file"),
    *("counted", "counted_at", "nets_out", "is_partial"),
}


def copy_products(origin: Pool, pool: Pool, accounts: Collection[Account], *, user: User) -> None:
    """Copy products, mappings and the agreed prices that apply to these accounts, to a new pool."""
    names = [one.attname for one in Product._meta.concrete_fields if one.attname not in _NOT_COPIED]
    with changes.begin(pool) as change:
        originals = Product.objects.filter(pool=origin).values(*names)
        products = [Product(pool=pool, **values) for values in originals]
        change.save_products(products, [])
        ids = {one.sku: one.pk for one in products}
        aliases = Alias.objects.filter(pool=origin)
        change.map_codes(
            Alias(pool=pool, code=code, product_id=ids.get(sku), pack=pack, is_remembered=by_hand)
            for code, sku, pack, by_hand in aliases.values_list(
                "code", "product__sku", "pack", "is_remembered"
            )
            if sku is None or sku in ids
        )
        orders = PurchaseOrder.objects.filter(account__in=accounts)
        codes = {"", *map(str.upper, orders.values_list("vendor_code", flat=True).distinct())}
        prices = AgreedPrice.objects.filter(product__pool=origin, vendor_code__in=codes)
        rows = prices.values_list("product__sku", "vendor_code", "amount")
        change.set_prices({(ids[sku], code): amount for sku, code, amount in rows if sku in ids})
        text = f"Copied {count(len(ids), 'product')} from the pool {origin}, without stock levels."
        with change.publish():
            audit.record(user=user, subject=pool.subject, action="mapped", text=text)
