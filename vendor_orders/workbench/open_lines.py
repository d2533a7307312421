"""The lines that wait for an answer. Read as plain rows: a Monday has thousands."""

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
from vendor_orders.sync.changes import Change

_NEVER = datetime.max.replace(tzinfo=UTC)
_FIELDS = [
    *["asin", "vendor_product_id", "unit", "unit_size", "pk", "key", "amount"],
    *["backorder_allowed", "cost", "currency", "weight_unit", "revision", "accepted_cost"],
]


class Earlier(NamedTuple):
    """The answer that stood when Amazon changed the line."""

    answer: LineAnswer
    is_final: bool  # it was rejected the first time


@dataclass(slots=True, eq=False)
class Want:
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
    # What people and Amazon have done to it:
    pin: Answer | None = None
    earlier: Earlier | None = None
    changes: Sequence[Change] = ()
    # What is proposed:
    held: int = 0  # of what it was promised, what stock still covers
    gives_up: bool = False  # some of what it was promised, because its product is short
    answer: LineAnswer | None = None  # None: undecided
    why: str = ""
    hold: str = ""  # why its PO cannot go yet
    agreed: Decimal | None = None  # set if the cost is too far from it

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
        """The cost is taken as per each, as Amazon's model has it."""
        return self.cost * self.size if self.cost and self.size and not self.weight_unit else None

    @property
    def is_cost_accepted(self) -> bool:
        """Whether a person has accepted the cost that Amazon now gives."""
        return self.accepted_cost is not None and self.accepted_cost == self.cost

    @property
    def version(self) -> str:
        """An edit names the version that it was made on."""
        return f"{self.order.revision}.{self.pin.pk if self.pin else 0}"


def by_window(order: PurchaseOrder) -> tuple[datetime, datetime, datetime, str]:
    end, start = order.window_end or _NEVER, order.window_start or _NEVER
    return end, start, order.ordered_at or _NEVER, order.number


def read(pool: Pool, catalogue: Catalogue) -> list[Want]:
    """Earliest window first."""
    # POs are read before their lines, so that no line is older than its PO's revision says.
    found = queries.unanswered().filter(account__in=pool.accounts)
    found = found.defer("raw", "parties", "import_details")
    accounts = {account.pk: account for account in pool.accounts}
    orders = {order.pk: order for order in sorted(found, key=by_window)}
    for order in orders.values():
        order.account = accounts[order.account_id]
    places = {pk: place for place, pk in enumerate(orders)}
    lines = queries.waiting_lines().filter(order__in=list(orders)).order_by("position")
    wants = [
        Want(
            orders[order],
            places[order],
            catalogue.match(*row[:2]),
            eaches_per_unit(*row[2:4]),
            *row,
        )
        for order, *row in lines.values_list("order", *_FIELDS)
    ]
    wants.sort(key=lambda want: want.urgency)
    by_pk = {want.pk: want for want in wants}
    pins = Answer.objects.pins().select_related("saved_by")
    for pin in pins.filter(line__order__in=list(orders)):
        if pin.line_id in by_pk and pin.accepted + pin.backordered + pin.rejected:
            by_pk[pin.line_id].pin = pin
    _add_changes(by_pk, [order.pk for order in orders.values() if order.revision > 1])
    return wants


def _add_changes(wants: dict[int, Want], revised: list[int]) -> None:
    standings = line_state.of_lines(list(queries.waiting_lines().filter(order__in=revised)))
    found = changed_lines.unanswered_changes(standings)
    for one in standings:
        if want := wants.get(one.line.pk):
            want.changes = found[one.line.pk]
            if answer := changed_lines.last_answer(one):
                want.earlier = Earlier(answer, one.first_promised == 0)
