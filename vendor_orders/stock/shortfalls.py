"""Promising more than there is: preventing it, and alerting when a count reveals it."""

from collections import Counter
from collections.abc import Mapping, Sequence

from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.ui.words import count
from vendor_orders.models import Line, Pool, Product
from vendor_orders.preflight import Finding
from vendor_orders.stock import ledger
from vendor_orders.stock.matching import Catalogue
from vendor_orders.terms import LineAnswer

KIND = "stock_short"
STOCK_RULE = 0  # ours, beside Amazon's thirteen


def beyond_free(
    pool: Pool, lines: Sequence[Line], answers: Mapping[str, LineAnswer]
) -> list[Finding]:
    """One PO's lines that would take more than is free. Stock that is unknown stops nothing."""
    if not Product.objects.filter(pool=pool, counted__isnull=False).exists():
        return []
    catalogue, taken, findings = Catalogue(pool), Counter[int](), []
    matches = [catalogue.match(line.asin, line.vendor_product_id) for line in lines]
    products = {match.product_id or 0 for match in matches if match}
    stock = ledger.of_products(pool, products, catalogue=catalogue)
    for line, match in zip(lines, matches, strict=True):
        if line.key not in answers or not match or not match.product_id:
            continue
        hold, free = stock.holds.get(line.pk), stock.positions[match.product_id].free
        more = (line.eaches(answers[line.key].accepted) or 0) - (hold.most if hold else 0)
        if more > 0 and free is not None:
            left = max(free - taken[match.product_id], 0)
            taken[match.product_id] += more * match.pack
            if more * match.pack > left:
                text = (
                    f"This takes {count(more * match.pack, 'unit')} of {match.sku}, with {left:,} "
                    "free: accept fewer, or correct its count under Products."
                )
                findings.append(Finding(STOCK_RULE, line.key, text, "accepted"))
    return findings


def refresh_alerts() -> None:
    counted = Product.objects.filter(counted__isnull=False).values("pool")
    reconcile(
        KIND,
        [
            Cause(
                position.product.subject,
                f"{position.product} is {count(position.short, 'unit')} short of what is promised.",
                pool.url("amendments"),
            )
            for pool in Pool.objects.filter(pk__in=counted)
            for position in ledger.read(pool).positions.values()
            if position.short
        ],
    )
