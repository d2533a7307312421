"""A person's edits to a product: its ASINs and barcodes, agreed prices and terms."""

from decimal import Decimal
from typing import Any

from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_orders.models import Alias, Pool, Product
from vendor_orders.products import changes, matching


def find(pool: Pool, sku: str) -> Product:
    """The product with this SKU. Raises a Problem if there is none."""
    match = matching.Catalogue(pool).by_sku(sku.strip())
    if not match or not match.product_id:
        raise Problem(
            f"There is no SKU “{sku[:80]}”: check its spelling, or import a file that has it."
        )
    return Product.objects.get(pk=match.product_id)


def map_code(pool: Pool, code: str, product: Product | None, *, pack: int = 1, user: User) -> None:
    """Map an ASIN or barcode to a product. With no product, mark it as not ours."""
    what = f"{count(pack, 'unit')} of {product}" if product else "not our product"
    subject = (product or pool).subject
    with changes.begin(pool) as change:
        change.map_codes([Alias(pool=pool, code=code, product=product, pack=pack)])
        with change.publish():
            audit.record(user=user, subject=subject, action="matched", text=f"{code} is {what}.")


def unmap_code(pool: Pool, code: str, *, user: User) -> None:
    with changes.begin(pool) as change:
        if not (alias := Alias.objects.filter(pool=pool, code=code).first()):
            return
        subject = (alias.product or pool).subject
        change.unmap_codes([code])
        with change.publish():
            audit.record(user=user, subject=subject, action="unmatched", text=f"Unmapped {code}.")


def set_agreed_price(
    product: Product, vendor_code: str, amount: Decimal | None, *, user: User
) -> None:
    """Set the agreed price for a vendor code, or remove it if `amount` is None."""
    with changes.editing(product.pool):
        product.prices.filter(vendor_code=vendor_code).delete()
        if amount:
            product.prices.create(vendor_code=vendor_code, amount=amount)
        text = f"Agreed price for {vendor_code or 'any vendor code'}: {amount or 'none'}."
        audit.record(user=user, subject=product.subject, action="priced", text=text)


def set_terms(product: Product, terms: dict[str, Any], *, user: User) -> None:
    with changes.editing(product.pool):
        Product.objects.filter(pk=product.pk).update(**terms, updated_at=timezone.now())
        described = ", ".join(
            f"{name.replace('_', ' ')}: {'none' if value in (None, '') else value}"
            for name, value in terms.items()
        )
        audit.record(user=user, subject=product.subject, action="edited", text=f"Set {described}.")
