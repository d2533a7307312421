"""Reading the lines that wait for an answer, as plain rows because a Monday has thousands."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import NamedTuple

from sellerhub.spapi.vendor_shapes import CASES, eaches_per_unit
from vendor_orders import queries
from vendor_orders.acknowledgements import changed_lines, line_state
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Answer, Pool, PurchaseOrder
from vendor_orders.products import codes
from vendor_orders.products.matching import Catalogue, Match
from vendor_orders.quantities import sql
from vendor_orders.sync.changes import Change
from vendor_orders.terms.case_costs import CaseCosts

_NEVER = datetime.max.replace(tzinfo=UTC)
_FIELDS = [
    *["asin", "vendor_product_id", "unit", "unit_size", "pk", "key", "amount"],
    *["backorder_allowed", "cost", "currency", "weight_unit", "revision", "accepted_cost"],
]


class EarlierAnswer(NamedTuple):
    """The answer that applied when Amazon changed the line."""

    answer: LineAnswer
    is_final: bool  # it was rejected the first time


@dataclass(slots=True, eq=False)
class OpenLine:
    """A line that waits for an answer, with what the Workbench proposes for it."""

    order: PurchaseOrder
    urgency: int
    match: Match | None
    size: int | None  # eaches in each unit
    # The line's own fields, in the order of _FIELDS:
    asin: str
    vendor_product_id: str
    unit: str
    unit_size: int | None
    pk: int
    key: str
    amount: int | None
    backorder_allowed: bool
    cost: Decimal | None
    currency: str
    weight_unit: str
    revision: int
    accepted_cost: Decimal | None
    units_priced: int = 1  # the eaches that its cost is for
    # What people and Amazon have done to it:
    manual: Answer | None = None
    earlier: EarlierAnswer | None = None
    changes: Sequence[Change] = ()
    # What is proposed:
    reserved: int = 0  # of what it was promised, what stock still covers
    is_cut: bool = False  # it loses some of what it was promised, as its product is short
    answer: LineAnswer | None = None  # None: undecided
    why: str = ""
    blocker: str = ""  # why its PO cannot be sent yet
    agreed: Decimal | None = None  # the agreed price, if the cost is too far from it

    @property
    def code(self) -> str:
        return codes.of_line(self.asin, self.vendor_product_id)

    @property
    def in_cases(self) -> bool:
        return self.unit == CASES

    @property
    def units(self) -> int | None:
        return (self.amount or 0) * self.stock_size or None

    @property
    def stock_size(self) -> int:
        """Units of its SKU in each of its own units. 0 if that is unknown."""
        return (self.size or 0) * (self.match.pack if self.match else 1)

    @property
    def unit_value(self) -> Decimal | None:
        """The value of one case, or one each."""
        if not (self.cost and self.size) or self.weight_unit:
            return None
        return self.cost * (self.size // self.units_priced)

    @property
    def unit_giveaway(self) -> Decimal | None:
        """By how much one case, or one each, is worth less than was agreed."""
        if not (self.agreed and self.size) or self.cost is None or self.cost > self.agreed:
            return None
        return (self.agreed - self.cost) * (self.size // self.units_priced)

    @property
    def to_promise(self) -> int:
        """What its answer promises, or all of it while it is undecided."""
        return self.answer.promised if self.answer else self.amount or 0

    @property
    def giveaway(self) -> Decimal:
        return (self.unit_giveaway or Decimal()) * self.to_promise

    @property
    def rejected_value(self) -> Decimal:
        return (self.unit_value or Decimal()) * (self.answer.rejected if self.answer else 0)

    @property
    def is_cost_accepted(self) -> bool:
        """Whether a person has accepted the cost that Amazon now gives."""
        return self.accepted_cost is not None and self.accepted_cost == self.cost

    @property
    def version(self) -> str:
        """Changes with the PO and the manual answer, so that a stale edit can be refused."""
        return f"{self.order.revision}.{self.manual.pk if self.manual else 0}"


def by_window(order: PurchaseOrder) -> tuple[datetime, datetime, datetime, str]:
    """A sort key that puts the PO with the earliest window first."""
    end, start = order.window_end or _NEVER, order.window_start or _NEVER
    return end, start, order.ordered_at or _NEVER, order.number


def read(pool: Pool, catalogue: Catalogue) -> list[OpenLine]:
    """The pool's open lines, earliest window first."""
    # POs are read before their lines, so that no line is older than its PO's revision says.
    found = queries.unacknowledged().filter(account__in=pool.accounts)
    found = found.defer("raw", "parties", "import_details")
    accounts = {account.pk: account for account in pool.accounts}
    if not (orders := {order.pk: order for order in sorted(found, key=by_window)}):
        return []
    for order in orders.values():
        order.account = accounts[order.account_id]
    places = {pk: place for place, pk in enumerate(orders)}
    lines = sql.waiting_lines().filter(order__in=list(orders)).order_by("position")
    open_lines = [
        OpenLine(
            orders[order],
            places[order],
            catalogue.match(*row[:2]),
            eaches_per_unit(*row[2:4]),
            *row,
        )
        for order, *row in lines.values_list("order", *_FIELDS)
    ]
    open_lines.sort(key=lambda line: line.urgency)
    case_costs = CaseCosts()
    for line in open_lines:
        line.units_priced = case_costs.units_priced(line.order, line.unit, line.unit_size)
    by_pk = {line.pk: line for line in open_lines}
    manual_answers = Answer.objects.manual().select_related("saved_by")
    for manual in manual_answers.filter(line__order__in=list(orders)):
        if manual.line_id in by_pk and manual.accepted + manual.backordered + manual.rejected:
            by_pk[manual.line_id].manual = manual
    if revised := [order.pk for order in orders.values() if order.revision > 1]:
        _add_changes(by_pk, revised)
    return open_lines


def _add_changes(open_lines: dict[int, OpenLine], revised: list[int]) -> None:
    line_states = line_state.of_lines(list(sql.waiting_lines().filter(order__in=revised)))
    found = changed_lines.unanswered_changes(line_states)
    for one in line_states:
        if line := open_lines.get(one.line.pk):
            line.changes = found[one.line.pk]
            if answer := one.effective_in_current_unit:
                line.earlier = EarlierAnswer(answer, one.first_promised == 0)
