"""Finding POs by SKU. A line does not store its SKU, so the search goes through its codes."""

from collections.abc import Collection

from django.db.models import Q, QuerySet

from sellerhub.ui import searching
from sellerhub.ui.filters import matching
from vendor_orders.models import Alias, Line, Product
from vendor_orders.products import codes
from vendor_orders.products.matching import Catalogues


def orders_with_sku(text: str) -> set[int]:
    """The ids of the POs, of any age, with a line for this whole SKU. Reads lines by index."""
    products = Product.objects.filter(searching.in_any_case(text, "sku"))
    if not (skus := dict(products.values_list("pk", "sku"))):
        return set()
    aliases = Alias.objects.filter(product__in=list(skus)).values_list("code", flat=True)
    names = {name for code in (*skus.values(), *aliases) for name in codes.spellings(code)}
    lines = Line.objects.filter(Q(asin__in=names) | Q(vendor_product_id__in=names))
    return _orders_matched_to(skus, lines)


def orders_with_part_of_sku(text: str, lines: QuerySet[Line]) -> set[int]:
    """The ids of the POs of those `lines` whose SKU contains the text."""
    products = set(Product.objects.filter(matching(text, "sku")).values_list("pk", flat=True))
    return _orders_matched_to(products, lines) if products else set()


def _orders_matched_to(product_ids: Collection[int], lines: QuerySet[Line]) -> set[int]:
    """Each line is matched as its PO's page matches it, since its codes can name two products."""
    catalogues = Catalogues()
    rows = lines.order_by().values_list("order", "order__account", "asin", "vendor_product_id")
    return {
        order
        for order, account, asin, product_id in rows
        if (match := catalogues.match(account, asin, product_id))
        and match.product_id in product_ids
    }
