"""What proposals.py works out for a pool, and how a line's answer is completed from it."""

import functools
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Pool, PurchaseOrder
from vendor_orders.stock.ledger import Ledger, Position
from vendor_orders.workbench.open_lines import OpenLine


@dataclass(frozen=True)
class Proposal:
    """A pool's open lines with their proposed answers, and the stock behind them."""

    pool: Pool
    stock: Ledger
    open_lines: list[OpenLine]
    today: date
    # By product, the free units that are proposed for the lines which `only` has left out.
    kept_for_others: Mapping[int, int] = field(default_factory=dict)

    def only(self, is_wanted: Callable[[PurchaseOrder], bool]) -> "Proposal":
        """The same proposal with only these POs' lines. The others keep their share of stock."""
        wanted, kept = [], Counter(self.kept_for_others)
        for line in self.open_lines:
            if is_wanted(line.order):
                wanted.append(line)
            elif line.answer and (position := self.position(line)):
                more = max(line.answer.accepted - line.reserved, 0)
                kept[position.product.pk] += more * line.stock_size
        return replace(self, open_lines=wanted, kept_for_others=kept)

    def position(self, line: OpenLine) -> Position | None:
        return self.stock.positions.get(line.match.product_id or 0) if line.match else None

    def restock_on(self, line: OpenLine) -> date | None:
        """The date to which its shortfall can be backordered, if it can."""
        product = position.product if (position := self.position(line)) else None
        if not line.backorder_allowed or (product and product.discontinued):
            return None
        days = (product and product.restock_on, line.earlier and line.earlier.answer.backordered_on)
        return next((day for day in days if day and day >= self.today), None)

    def reason(self, line: OpenLine) -> str:
        """The reason to give Amazon if any of the line is rejected."""
        position = self.position(line)
        if line.match and not position:
            return Reason.INVALID.value
        is_obsolete = position and position.product.discontinued
        return Reason.OBSOLETE.value if is_obsolete else Reason.UNAVAILABLE.value

    def completed(self, line: OpenLine, accepted: int, *, may_backorder: bool = True) -> LineAnswer:
        """The answer that accepts this much, and backorders the rest or else rejects it."""
        amount = line.amount or 0
        if accepted == amount:
            return _in_full(amount)
        day = self.restock_on(line) if may_backorder else None
        backordered = max(most_acceptable(line) - accepted, 0) if day else 0
        rejected = amount - accepted - backordered
        return LineAnswer(
            accepted=accepted,
            backordered=backordered,
            backordered_on=day if backordered else None,
            rejected=rejected,
            reason=self.reason(line) if rejected else "",
        )


@functools.lru_cache(maxsize=1024)
def _in_full(amount: int) -> LineAnswer:
    return LineAnswer(accepted=amount)


def most_acceptable(line: OpenLine) -> int:
    """How much of the line can be promised.

    What was rejected stays rejected when Amazon changes a line. What Amazon adds is open.
    """
    amount, earlier = line.amount or 0, line.earlier
    if not earlier:
        return amount
    if earlier.is_final:
        return 0
    if not earlier.answer.rejected:
        return amount
    return min(amount, earlier.answer.promised + max(amount - earlier.answer.total, 0))
