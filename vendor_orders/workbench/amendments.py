"""The amendments to propose when stock no longer covers what was promised."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sellerhub import scope
from sellerhub.ui import tags
from sellerhub.ui.words import count
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Pool
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Ledger, Position
from vendor_orders.terms.case_costs import CaseCosts
from vendor_orders.workbench import gone_or_not, review, shortages
from vendor_orders.workbench.gone_or_not import Question
from vendor_orders.workbench.review import Outgoing
from vendor_orders.workbench.shortages import Promise


@dataclass
class Shortage:
    """One short product, and how its units are made up. In units of the SKU."""

    position: Position
    amended: int = 0
    on_workbench: int = 0  # by the new answers to lines that Amazon has changed
    on_other_accounts: int = 0  # by POs that are not in scope
    due_today: int = 0  # backorders that may still arrive in time
    lacks_restock_date: bool = False  # with one, a proposed rejection would be a backorder
    question: Question | None = None  # nothing is rejected until it is answered
    withheld: int = 0  # by rejections that wait for that answer

    @property
    def left(self) -> int:
        covered = self.amended + self.on_workbench + self.on_other_accounts + self.due_today
        return max(self.position.uncovered - covered - self.withheld, 0)


@dataclass(frozen=True)
class Amendments:
    shortages: list[Shortage]
    outgoing: list[Outgoing]


def propose(pool: Pool) -> Amendments:
    """Propose amendments for every short product.

    A product whose stock level is in doubt is listed, and nothing is proposed for it. One whose
    promised units may have left already gets a question in place of any rejection.
    """
    everything = ledger.read(pool)
    found = {pk: Shortage(one) for pk, one in everything.positions.items() if one.uncovered}
    certain = [pk for pk, shortage in found.items() if not shortage.position.doubt]
    if not certain:
        return Amendments(list(found.values()), [])
    plan = shortages.plan(pool, certain, everything.catalogue)
    for pk, question in gone_or_not.questions(plan.stock).items():
        found[pk].question = question
    to_amend, ids = [], scope.visible()
    for one in plan.promises:
        shortage, units = found[one.product.pk], one.given_up_eaches * one.pack
        if ids is not None and one.line.order.account_id not in ids:
            shortage.on_other_accounts += units
        elif one.is_on_workbench:
            shortage.on_workbench += units
        elif _is_due_today(one):
            shortage.due_today += units
        elif shortage.question and not one.backorder_on:
            shortage.withheld += units
        elif one.cut:
            to_amend.append(one)
            shortage.amended += units
            could_wait = one.line.backorder_allowed and not one.product.discontinued
            shortage.lacks_restock_date |= could_wait and not one.backorder_on
    return Amendments(list(found.values()), _outgoing(to_amend, plan.stock))


def _is_due_today(one: Promise) -> bool:
    """Whether its cut is a backorder that would only get the date that it has already."""
    is_same_day = one.backorder_on and one.backorder_on == one.state.last_answer.backordered_on
    return bool(is_same_day and one.cut <= one.overdue)


def _outgoing(to_amend: Sequence[Promise], stock: Ledger) -> list[Outgoing]:
    decided = {
        one.line.pk: _amended(one, stock.reservations[one.line.pk].overdue) for one in to_amend
    }
    orders = {one.line.order for one in to_amend}
    oldest_first = sorted(orders, key=lambda one: (str(one.ordered_at), one.pk))
    outgoing = review.check(oldest_first, decided, stock.catalogue)
    by_order, costs = {one.order: one for one in outgoing}, CaseCosts()
    for one in to_amend:
        line, units = one.line, one.cut * one.case_size
        value = costs.value(line.order, line, units, one.state.last_answer.cost)
        if value and not one.backorder_on:
            text = f"Rejecting {count(units, 'unit')} loses {tags.money(value, line.currency)}."
            by_order[line.order].remarks.append(Finding.note(line.key, text))
    return outgoing


def _amended(one: Promise, overdue_eaches: int) -> LineAnswer:
    """The line's new answer. The part of an overdue backorder that has arrived is accepted."""
    was = one.state.last_answer
    overdue = min(overdue_eaches // one.case_size, was.backordered)
    less = replace(
        was,
        accepted=was.accepted + overdue - one.cut,
        backordered=was.backordered - overdue,
        # Amazon's record of an answer from Vendor Central has no reason, and ours must give one.
        reason=was.reason or Reason.UNAVAILABLE.value,
    )
    if one.backorder_on:
        backordered = less.backordered + one.cut
        return replace(less, backordered=backordered, backordered_on=one.backorder_on)
    reason = Reason.OBSOLETE.value if one.product.discontinued else less.reason
    return replace(less, rejected=was.rejected + one.cut, reason=reason)
