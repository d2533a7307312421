"""Comparing a PO's cost with the agreed price."""

from decimal import Decimal

from vendor_orders.models import AgreedPrice, Pool
from vendor_orders.products.matching import Match


class Prices:
    """A pool's agreed prices, read in one query."""

    def __init__(self, pool: Pool) -> None:
        rows = AgreedPrice.objects.filter(product__pool=pool).order_by()
        self._amounts = {
            (product, code.upper()): amount
            for product, code, amount in rows.values_list("product", "vendor_code", "amount")
        }
        self._tolerance = Decimal(pool.price_tolerance) / 100

    def mismatch(
        self, match: Match | None, vendor_code: str, cost: Decimal | None, units_priced: int
    ) -> Decimal | None:
        """The agreed price of the `units_priced` items that `cost` is for, if it is too far off."""
        if not self._amounts or not match or cost is None:
            return None
        keys = ((match.product_id or 0, code) for code in (vendor_code.upper(), ""))
        if not (price := next(filter(None, map(self._amounts.get, keys)), None)):
            return None
        agreed = price * match.pack * units_priced
        return agreed if abs(cost - agreed) > agreed * self._tolerance else None
