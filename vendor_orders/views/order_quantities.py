"""The quantities on a PO's page, all in single units, with each gap between them and its value."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from django.utils import timezone

from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.models import PurchaseOrder
from vendor_orders.quantities import to_ship
from vendor_orders.terms.case_costs import CaseCosts
from vendor_orders.views.order_sections import COLUMNS


class Cell(NamedTuple):
    """One quantity of one line, and how it differs from the quantity before it."""

    eaches: int | None  # None if unknown
    gap: str = ""  # such as "20 not shipped"
    value: Decimal | None = None  # of the gap
    is_warning: bool = False  # the gap will not close by itself


class Quantities:
    """The columns from Accepted on, including those of other apps."""

    def __init__(self, order: PurchaseOrder, costs: CaseCosts) -> None:
        self._order, self._costs = order, costs
        self._added = {column.label: column.eaches(order) for column in COLUMNS}
        self.labels = ["Accepted", "Shipped", "Received", *self._added]

    def cells(self, state: LineState) -> Sequence[Cell]:
        order, line, one = self._order, state.line, to_ship.of_line(state)
        answer, shipped = state.effective_in_current_unit, one.shipped.eaches
        eaches_per_case = self._costs.units_priced(order, line.unit, line.unit_size)

        def cell(eaches: int | None, expected: int, fewer: str, *, is_final: bool) -> Cell:
            if eaches is None or not (gap := expected - eaches):
                return Cell(eaches)
            value = self._costs.value(order, line, abs(gap), answer.cost if answer else None)
            if value and eaches_per_case > 1:  # part of a case may be worth endless decimals
                value = Decimal(f"{value:.2f}")
            text = f"{gap:,} {fewer}" if gap > 0 else f"{-gap:,} over"
            return Cell(eaches, text, value, is_final or gap < 0)

        accepted = one.accepted if answer and line.ordered.eaches_per_unit else None
        is_over = order.is_closed or bool(order.window_end and order.window_end < timezone.now())
        is_late = order.is_closed or (is_over and bool(one.left_by(timezone.localdate())))
        ordered = max(line.ordered.eaches or 0, 0)
        has_begun = shipped or (is_over and one.promised)
        received = line.received_eaches or (0 if order.is_closed and shipped else None)
        return [
            cell(accepted, ordered, "not accepted", is_final=False),
            cell(shipped if has_begun else None, one.promised, "not shipped", is_final=is_late),
            cell(received, shipped, "not received", is_final=order.is_closed),
            *(
                cell(
                    eaches.get(line.pk, 0 if shipped else None),
                    shipped,
                    f"not {label.lower()}",
                    is_final=bool(eaches),
                )
                for label, eaches in self._added.items()
            ),
        ]
