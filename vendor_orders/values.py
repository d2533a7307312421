"""The value of many PO lines at once, summed by the database for each currency."""

from collections import defaultdict
from decimal import Decimal

from django.db.models import DecimalField, QuerySet, Sum
from django.db.models.expressions import Combinable
from django.db.models.functions import Cast

from vendor_orders.models import Line
from vendor_orders.terms.case_costs import CaseCosts


def cost_of(eaches: Combinable) -> Sum:
    """Cost times units. Group by `units_priced_in_sql`, and divide by it, to get the value."""
    return Sum(Cast("cost", DecimalField(max_digits=40, decimal_places=10)) * eaches)


def by_currency(lines: QuerySet[Line], eaches: Combinable) -> dict[str, Decimal]:
    """The value of so many units of each line. Lines priced by weight are left out."""
    priced = lines.filter(weight_unit="").order_by()
    groups = priced.values_list("currency", CaseCosts().units_priced_in_sql())
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for currency, units_priced, value in groups.annotate(value=cost_of(eaches)):
        if value:
            totals[currency] += value / units_priced
    return dict(totals)
