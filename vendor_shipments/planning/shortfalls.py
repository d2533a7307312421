"""Accepted units that no shipment holds: what leaving them costs, and amending them away."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal

from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import NO_PREVIOUS
from sellerhub.staff.models import User
from vendor_orders.acknowledgements import drafts, line_state
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.terms.case_costs import CaseCosts
from vendor_shipments import description
from vendor_shipments.description import Goods
from vendor_shipments.packing import unpacked

NOT_FILLED_PERCENT = 10  # Amazon's chargeback, of the cost of accepted units that never come


@dataclass(frozen=True)
class Shortfall:
    """The units of one PO that are left behind."""

    order: PurchaseOrder
    eaches: Mapping[Goods, int]
    value: Decimal | None  # None if a line's cost is unknown, or its currency differs
    currency: str

    @property
    def total(self) -> int:
        return sum(self.eaches.values())

    @property
    def chargeback(self) -> Decimal | None:
        if self.value is None:
            return None
        return (self.value * NOT_FILLED_PERCENT / 100).quantize(self.value, ROUND_HALF_UP)


def of_lines(eaches: Mapping[Line, int]) -> list[Shortfall]:
    """What it would cost to leave these eaches behind, PO by PO."""
    if not eaches:
        return []
    goods, costs = description.goods_of(eaches.keys()), CaseCosts()
    by_order = defaultdict[PurchaseOrder, list[Line]](list)
    for line in eaches:
        by_order[line.order].append(line)
    found = []
    for order, lines in by_order.items():
        values = [costs.value(order, line, eaches[line]) for line in lines]
        is_known = None not in values and len({line.currency for line in lines}) == 1
        value = sum(filter(None, values), Decimal()) if is_known else None
        units = {goods[line.pk]: eaches[line] for line in lines}
        found.append(Shortfall(order, units, value, lines[0].currency))
    return found


def of_orders(orders: Iterable[PurchaseOrder]) -> list[Shortfall]:
    return of_lines({one.line: eaches for one, eaches in unpacked.due(orders)})


def draft_amendment(order: PurchaseOrder, *, user: User) -> None:
    """Draft an acknowledgement that rejects the PO's units that are in no shipment."""
    if not order.takes_changes:
        raise Problem(f"PO {order} is past its 48 hours, so its quantities cannot be amended.")
    last = actions.latest(order.subject)
    short = {one.line: eaches for one, eaches in unpacked.due([order])}
    typed = {
        one.line.key: _without(answer, short[one.line] // (one.line.ordered.eaches_per_unit or 1))
        for one in line_state.of_lines(list(short))
        if (answer := one.effective_in_current_unit)
    }
    if not typed:
        raise Problem(f"All that was accepted on PO {order} is packed or shipped.")
    seen = drafts.FormVersion(order.revision, last.pk if last else NO_PREVIOUS, draft=0)
    if not drafts.save(order, typed, seen=seen, user=user):
        raise Problem(f"Someone has just acknowledged PO {order}, so nothing was drafted.")


def _without(answer: LineAnswer, amount: int) -> LineAnswer:
    """Reject so much more. Accepted units ship first, so a backorder that is due is cut first."""
    is_due = answer.backordered_on is not None and answer.backordered_on <= timezone.localdate()
    later = min(amount, answer.backordered) if is_due else 0
    accepted, backordered = answer.accepted - amount + later, answer.backordered - later
    return replace(
        answer,
        accepted=accepted,
        accepted_on=answer.accepted_on if accepted else None,
        backordered=backordered,
        backordered_on=answer.backordered_on if backordered else None,
        rejected=answer.rejected + amount,
        reason=answer.reason or Reason.UNAVAILABLE.value,
    )
