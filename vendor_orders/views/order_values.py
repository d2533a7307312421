"""What POs are worth as ordered, for the list and for a PO's page."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.terms.case_costs import CaseCosts

_FIELDS = ["order", "amount", "unit", "unit_size", "cost", "currency", "weight_unit"]


def of(orders: Iterable[PurchaseOrder]) -> dict[int, dict[str, Decimal]]:
    """By PO id, its value in each currency, in two queries.

    A PO is left out if a line's value is unknown, as when it is priced by weight.
    """
    by_pk, costs = {order.pk: order for order in orders}, CaseCosts()
    totals: dict[int, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    unknown = set()
    for line in Line.objects.filter(order__in=list(by_pk)).only(*_FIELDS).order_by():
        if line.is_cancelled:
            continue
        if (value := costs.value(by_pk[line.order_id], line, line.ordered.eaches)) is None:
            unknown.add(line.order_id)
        else:
            totals[line.order_id][line.currency] += value
    return {pk: dict(sorted(values.items())) for pk, values in totals.items() if pk not in unknown}
