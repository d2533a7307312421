"""Whether stock has fallen, since an answer was decided, below what the answer promises."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from sellerhub.ui.words import count
from vendor_orders.acknowledgements.line_state import Standing
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Count, Pool, PurchaseOrder
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import ledger


def describe(
    order: PurchaseOrder,
    before: Sequence[Standing],
    answers: Mapping[str, LineAnswer],
    *,
    since: datetime,
) -> str:
    """The shortage as a sentence, or "". `before` is where the lines stood without the answer.

    Only a line on which more is accepted than before counts, so an amendment that cuts always goes.
    """
    changes = Count.objects.filter(at__gt=since, state=Count.State.APPLIED)
    if not changes.exists():  # the usual case, in one query
        return ""
    pool = Pool.objects.of(order.account)
    if not changes.filter(pool=pool).exists():
        return ""
    raised = [
        one.line
        for one in before
        if one.line.key in answers
        and answers[one.line.key].accepted > (one.in_force.promised if one.in_force else 0)
    ]
    catalogue = Catalogue(pool)
    matches = (catalogue.match(line.asin, line.vendor_product_id) for line in raised)
    products = {match.product_id for match in matches if match and match.product_id}
    for position in ledger.of_products(pool, products, catalogue=catalogue).positions.values():
        if position.short:
            return (
                f"The stock level of {position.product} changed first, and is "
                f"{count(position.short, 'unit')} short of what this would promise."
            )
    return ""
