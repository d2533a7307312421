"""Deciding which lines give up units when stock is below what is promised.

The Workbench and the Amendments page both follow this one plan. The first answers the lines
that Amazon has changed, and the second amends the others, so no shortage is made up twice.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from sellerhub import scope
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from vendor_orders.acknowledgements import line_state
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.models import Answer, Line, Pool, Product
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Ledger
from vendor_orders.workbench import fewest_amendments, open_lines
from vendor_orders.workbench.fewest_amendments import PossibleCut


@dataclass
class Promise:
    """What one line has yet to ship of a short product. Amounts are in the line's own unit."""

    state: LineState
    product: Product
    case_size: int  # 1 for a line that is not ordered in cases
    pack: int
    accepted: int
    overdue: int  # backordered to a date that has come
    backorder_on: date | None  # to when a cut can be backordered; without a date it is rejected
    is_blocked: bool  # its PO cannot be sent now
    released_eaches: int  # what the line's next answer gives up in any case
    cut: int = 0  # what the plan takes off it

    @property
    def line(self) -> Line:
        return self.state.line

    @property
    def is_on_workbench(self) -> bool:
        return self.state.changed_since_answer

    @property
    def can_be_cut(self) -> bool:
        """A backorder keeps the line's quantities, so it is possible after the 48 hours too."""
        return bool(self.is_on_workbench or self.backorder_on or self.line.order.takes_changes)

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        """The lowest is cut first.

        A backorder comes before a rejection, which may be final. Then comes a line that needs
        a new answer anyway, and then a PO that can be sent now.
        """
        return not self.backorder_on, not self.is_on_workbench, self.is_blocked

    @property
    def given_up_eaches(self) -> int:
        return self.released_eaches + self.cut * self.case_size

    def option(self, amount: int) -> PossibleCut:
        size = self.case_size * self.pack
        return PossibleCut(self.line.pk, self.line.order_id, self.product.pk, amount, size)


@dataclass(frozen=True)
class Plan:
    stock: Ledger
    promises: list[Promise]


@scope.everything()
def plan(
    pool: Pool,
    products: Collection[int],
    catalogue: Catalogue,
    *,
    manual_answers: Mapping[int, Answer | None] | None = None,
) -> Plan:
    """Work out each line's cut for these products. `manual_answers` default to the stored ones.

    Accepted units have the first claim on what is in stock. So a backorder whose goods have not
    come is made up only from backorders, even if none of them can be changed any more.
    """
    stock = ledger.of_products(pool, products, catalogue=catalogue)
    promises = _promises(stock, manual_answers)
    missing = Counter({pk: position.uncovered for pk, position in stock.positions.items()})
    overdue = Counter[int]()
    for one in promises:
        missing[one.product.pk] -= one.released_eaches * one.pack
        overdue[one.product.pk] += one.overdue * one.case_size * one.pack
    _cut(promises, "overdue", missing & overdue)
    _cut(promises, "accepted", missing - overdue)
    return Plan(stock, promises)


def _cut(promises: Sequence[Promise], part: str, missing: Mapping[int, int]) -> None:
    by_rank = defaultdict(list)
    for one in promises:
        if one.can_be_cut and (amount := getattr(one, part)):
            by_rank[one.rank].append(one.option(amount))
    amended = {one.line.order_id for one in promises if one.cut}
    chosen = fewest_amendments.choose_in_turn(
        [by_rank[rank] for rank in sorted(by_rank)], missing, amended
    )
    for one in promises:
        one.cut += chosen.get(one.line.pk, 0)


def _promises(stock: Ledger, manual_answers: Mapping[int, Answer | None] | None) -> list[Promise]:
    """Latest window first: between equals it is cut, as it has the best chance of new stock."""
    products = {
        line: position.product
        for pk, position in stock.positions.items()
        for line in stock.lines[pk]
    }
    found = Line.objects.filter(pk__in=products).select_related("order__account")
    lines = sorted(found.defer("order__raw"), key=lambda one: open_lines.by_window(one.order))[::-1]
    if manual_answers is None:
        manual_answers = {
            manual.line_id: manual for manual in Answer.objects.manual().filter(line__in=products)
        }
    on_its_way = Submission.objects.filter(subject_kind=SUBJECT_KIND, state__in=states.UNSENT)
    busy = set(on_its_way.values_list("account", "subject_key"))
    promises = []
    for one in line_state.of_lines(lines, catalogue=stock.catalogue):
        line, order, size = one.line, one.line.order, one.line.ordered.eaches_per_unit
        if not size or not one.match:
            continue
        reservation, product = stock.reservations[line.pk], products[line.pk]
        released = min(
            _released(one, reservation.required, size, manual_answers.get(line.pk)),
            reservation.outstanding,
        )
        amount = (reservation.outstanding - released) // size
        overdue = min(max(reservation.overdue - released, 0) // size, amount)
        promises.append(
            Promise(
                state=one,
                product=product,
                case_size=size,
                pack=one.match.pack,
                accepted=amount - overdue,
                overdue=overdue,
                backorder_on=_backorder_day(line, product, reservation.backordered_on),
                is_blocked=not order.account.is_connected
                or (order.account_id, order.number) in busy,
                released_eaches=released,
            )
        )
    return promises


def _released(one: LineState, promised: int, size: int, manual: Answer | None) -> int:
    """The eaches that a changed line gives up: set lower by hand, or no longer a whole case."""
    if not one.changed_since_answer:
        return 0
    kept = promised // size
    if manual and manual.revision >= one.line.revision and manual.values.total == one.line.amount:
        kept = min(kept, manual.accepted)
    return promised - kept * size


def _backorder_day(line: Line, product: Product, promised_on: date | None) -> date | None:
    """The later of the restock date and the line's own backorder date, unless it has passed."""
    day = max(filter(None, (product.restock_on, promised_on)), default=None)
    is_possible = line.backorder_allowed and not product.discontinued
    return day if is_possible and day and day >= timezone.localdate() else None
