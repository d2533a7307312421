"""The value of many PO lines or POs at once, in each currency."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from django.db.models import DecimalField, QuerySet, Sum
from django.db.models.expressions import Combinable
from django.db.models.functions import Cast

from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.terms.case_costs import CaseCosts

_FIELDS = ["order", "amount", "unit", "unit_size", "cost", "currency", "weight_unit"]


def cost_of(eaches: Combinable) -> Sum:
    """Cost times units. Group by `units_priced_in_sql`, and divide by it, to get the value."""
    return Sum(Cast("cost", DecimalField(max_digits=40, decimal_places=10)) * eaches)


def by_currency(lines: QuerySet[Line], eaches: Combinable) -> dict[str, Decimal]:
    """The value of so many units of each line, summed in SQL, without those priced by weight."""
    priced = lines.filter(weight_unit="").order_by()
    groups = priced.values_list("currency", CaseCosts().units_priced_in_sql())
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for currency, units_priced, value in groups.annotate(value=cost_of(eaches)):
        if value:
            totals[currency] += value / units_priced
    return dict(totals)


def of_orders(orders: Iterable[PurchaseOrder]) -> dict[int, dict[str, Decimal]]:
    """By PO id, its value in each currency, in two queries.

    A PO is left out if a line's value is unknown, as when it is priced by weight.
    """
    by_pk, costs = {order.pk: order for order in orders}, CaseCosts()
    lines = defaultdict(list)
    for line in Line.objects.filter(order__in=list(by_pk)).only(*_FIELDS).order_by():
        lines[line.order_id].append(line)
    return {pk: value for pk in lines if (value := of_lines(by_pk[pk], lines[pk], costs))}


def of_lines(order: PurchaseOrder, lines: Iterable[Line], costs: CaseCosts) -> dict[str, Decimal]:
    """The value of a PO's lines in each currency. It is empty if one line's is unknown."""
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        if line.is_cancelled:
            continue
        if (value := costs.value(order, line, line.ordered.eaches)) is None:
            return {}
        totals[line.currency] += value
    return dict(sorted(totals.items()))
