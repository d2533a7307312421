"""Valuing a line that is ordered in cases, whose cost is for one unit or for one case.

A person chooses which for each vendor code. Until then it is for one unit, as Amazon's API model
says. Everything that multiplies a cost by a quantity goes through here.
"""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Case, Expression, Q, Value, When
from django.db.models.functions import Upper
from django.db.models.lookups import Exact

from sellerhub import scope
from sellerhub.spapi.vendor_shapes import CASES
from sellerhub.ui.words import amount
from vendor_orders.models import Line, PurchaseOrder, VendorCode
from vendor_orders.models.terms import CaseCost


class CaseCosts:
    """Every vendor code's choice, read in one query."""

    def __init__(self) -> None:
        chosen = VendorCode.objects.filter(case_cost=CaseCost.CASE).order_by()
        with scope.everything():  # stock is shared out among lines that a person may not see
            self._per_case = set(chosen.values_list("account", "code"))

    def is_per_case(self, order: PurchaseOrder) -> bool:
        return (order.account_id, order.vendor_code.upper()) in self._per_case

    def units_priced(self, order: PurchaseOrder, unit: str, unit_size: int | None) -> int:
        """How many single units the cost of such a line is for."""
        return max(unit_size or 1, 1) if unit == CASES and self.is_per_case(order) else 1

    def value(
        self, order: PurchaseOrder, line: Line, eaches: int | None, cost: Decimal | None = None
    ) -> Decimal | None:
        """The value of so many single units, at `cost` or else the line's. None if unknown."""
        cost = line.cost if cost is None else cost
        if cost is None or eaches is None or line.weight_unit:
            return None
        return cost * eaches / self.units_priced(order, line.unit, line.unit_size)

    def units_priced_in_sql(self) -> Expression:
        """`units_priced`, as an expression over a Line."""
        in_cases = Q(unit=CASES, unit_size__gt=0)
        branches = [
            When(
                in_cases & Q(Exact(Upper("order__vendor_code"), code), order__account=account),
                then="unit_size",
            )
            for account, code in sorted(self._per_case)
        ]
        return Case(*branches, default=Value(1))


@dataclass(frozen=True)
class Example:
    """A real PO's total under each reading, for the person who chooses."""

    order: PurchaseOrder
    line: Line  # its first line in cases
    per_unit: Decimal
    per_case: Decimal

    @property
    def ordered(self) -> str:
        return self.line.in_words(self.line.amount)

    def in_words(self, choice: CaseCost) -> str:
        total = self.per_case if choice == CaseCost.CASE else self.per_unit
        return f"PO {self.order} comes to {amount(total, self.line.currency)}"


def example(terms: VendorCode) -> Example | None:
    """The vendor code's newest PO on which the choice changes the total, if there is one."""
    priced = Line.objects.filter(weight_unit="", amount__gt=0, cost__isnull=False)
    found = priced.filter(
        unit=CASES,
        unit_size__gt=1,
        order__account=terms.account_id,
        order__vendor_code__iexact=terms.code,
    )
    if not (first := found.select_related("order").order_by("-order_id", "position").first()):
        return None
    per_unit = per_case = Decimal()
    for line in priced.filter(order=first.order, currency=first.currency):
        if line.cost and line.amount and (eaches := line.ordered.eaches):
            per_unit += line.cost * eaches
            per_case += line.cost * line.amount
    return Example(first.order, first, per_unit, per_case)
