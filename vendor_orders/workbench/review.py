"""Working out exactly what each PO would send, and what blocks it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from sellerhub.accounts.clients import require_connected
from sellerhub.errors import Problem
from sellerhub.outbox import states
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.text import digest
from vendor_orders.acknowledgements import (
    acknowledging,
    changed_lines,
    line_state,
    payload,
    preflight,
    review_notes,
)
from vendor_orders.acknowledgements.findings import Finding, Plan
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import shortfalls
from vendor_orders.terms.case_costs import CaseCosts
from vendor_orders.workbench.open_lines import OpenLine
from vendor_orders.workbench.pool_proposal import Proposal

STILL_SENDING = "Its last acknowledgement has not reached Amazon yet: wait for it, or withdraw it."


@dataclass
class Outgoing:
    """One PO's acknowledgement, checked and not yet queued."""

    order: PurchaseOrder
    last: Submission | None
    line_states: Sequence[LineState]
    plan: Plan
    own_blockers: list[Finding]
    open_lines: list[OpenLine] = field(default_factory=list)
    remarks: list[Finding] = field(default_factory=list)  # on Amazon's changes, and on stock

    @property
    def previous(self) -> int:
        return self.last.pk if self.last else NO_PREVIOUS

    @property
    def blockers(self) -> list[Finding]:
        # A blocked line has its own reason. Do not also report that it is unanswered.
        blocked = {finding.line for finding in self.own_blockers} - {""}
        return self.own_blockers + [one for one in self.plan.blockers if one.line not in blocked]

    @property
    def summary(self) -> str:
        return acknowledging.summary([one.line for one in self.line_states], self.plan.answers)

    @property
    def warnings(self) -> list[Finding]:
        """About the PO as a whole, and the lines that would be sent."""
        return self.remarks + [
            finding
            for finding in self.plan.findings
            if not finding.blocks and (not finding.line or finding.line in self.plan.answers)
        ]

    @property
    def to_send(self) -> list[tuple[LineState, LineAnswer]]:
        answers = self.plan.answers
        return [(one, answers[one.line.key]) for one in self.line_states if one.line.key in answers]

    @cached_property
    def repeated(self) -> set[Line]:
        """The lines that go again as they were, because Amazon has not confirmed them."""
        return {one.line for one, answer in self.to_send if str(answer) == str(one.last_answer)}

    @property
    def token(self) -> str:
        """A digest of what the person reviewed. If it differs at Send, this PO is not sent."""
        decided = (self.order.revision, self.previous, self.plan.answers)
        return f"{self.order.pk}.{digest(repr(decided))[:16]}"


@dataclass
class Sums:
    """In eaches, and their value by currency."""

    eaches: int = 0
    values: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    def add(self, eaches: int, value: Decimal | None, currency: str) -> None:
        self.eaches += eaches
        if value:
            self.values[currency] += value

    @property
    def by_currency(self) -> list[tuple[str, Decimal]]:
        return sorted(self.values.items())


def sums(outgoing: Iterable[Outgoing], case_costs: CaseCosts | None = None) -> dict[str, Sums]:
    answered = (
        (one.order, state.line, answer) for one in outgoing for state, answer in one.to_send
    )
    return sums_of(answered, case_costs)


def with_own_sums(outgoing: Iterable[Outgoing]) -> list[tuple[Outgoing, dict[str, Sums]]]:
    case_costs = CaseCosts()
    return [(one, sums([one], case_costs)) for one in outgoing]


def sums_of(
    answered: Iterable[tuple[PurchaseOrder, Line, LineAnswer]], case_costs: CaseCosts | None = None
) -> dict[str, Sums]:
    """What these answers accept, backorder and reject."""
    found = {part: Sums() for part in ("accepted", "backordered", "rejected")}
    case_costs = case_costs or CaseCosts()
    for order, line, answer in answered:
        for part, total in found.items():
            if eaches := line.eaches(getattr(answer, part)):
                total.add(eaches, case_costs.value(order, line, eaches, answer.cost), line.currency)
    return found


def of_proposal(proposal: Proposal) -> list[Outgoing]:
    """Check the proposal, PO by PO."""
    by_order: dict[PurchaseOrder, list[OpenLine]] = defaultdict(list)
    for line in proposal.open_lines:
        by_order[line.order].append(line)
    decided = {line.pk: line.answer or LineAnswer() for line in proposal.open_lines}
    outgoing = check(list(by_order), decided, proposal.stock.catalogue)
    for one in outgoing:
        one.open_lines = by_order[one.order]
        one.own_blockers += [
            Finding(None, line.key, line.blocker) for line in one.open_lines if line.blocker
        ]
        if one.order.revision > 1:
            one.remarks = _remarks(proposal, one)
        one.remarks += _price_remarks(one)
    return outgoing


def _price_remarks(outgoing: Outgoing) -> list[Finding]:
    """What each line that goes despite a price mismatch gives away."""
    lines = {one.line.pk: one.line for one in outgoing.line_states}
    return [
        note
        for line in outgoing.open_lines
        if line.agreed and line.answer and not line.blocker
        for note in review_notes.on_price(
            lines[line.pk], line.answer, line.agreed, line.units_priced
        )
    ]


def _remarks(proposal: Proposal, outgoing: Outgoing) -> list[Finding]:
    """What Amazon changed on each line, and whether stock still covers what the line keeps."""
    lines = {one.line.pk: one.line for one in outgoing.line_states}
    remarks = []
    for line in outgoing.open_lines:
        if not line.answer:
            continue
        remarks += changed_lines.warnings(
            lines[line.pk], line.changes, line.answer, line.units_priced
        )
        position = proposal.position(line)
        if position and position.short and (line.reserved or line.is_cut):
            outcome = f"This line becomes {line.answer}" if line.is_cut else "See Amendments"
            text = f"{shortfalls.in_words(position)} {outcome}."
            remarks.append(Finding.note(line.key, text))
    return remarks


def check(
    orders: Sequence[PurchaseOrder], decided: Mapping[int, LineAnswer], catalogue: Catalogue
) -> list[Outgoing]:
    """Run the preflight for each PO. `decided` is by line id; other lines keep their answers."""
    last = latest(orders)
    by_order = defaultdict(list)
    for one in line_state.of_orders(orders, catalogue=catalogue):
        by_order[one.line.order_id].append(one)
    outgoing = []
    for order in orders:
        line_states, before = by_order[order.pk], last.get((order.account_id, order.number))
        typed = {
            one.line.key: decided.get(one.line.pk) or one.last_answer
            for one in line_states
            if one.line.pk in decided or not one.changed_since_answer
        }
        plan = preflight.check(payload.facts_of(order, line_states), typed)
        own_blockers = [Finding(None, "", text) for text in _obstacles(order, before)]
        outgoing.append(Outgoing(order, before, line_states, plan, own_blockers))
    return outgoing


def latest(orders: Sequence[PurchaseOrder]) -> dict[tuple[int | None, str], Submission]:
    """Each PO's last submission, by account id and PO number."""
    submissions = Submission.objects.filter(
        subject_kind=SUBJECT_KIND, subject_key__in=[order.number for order in orders]
    )
    rows = submissions.defer("payload", "baseline").order_by("pk")
    return {(one.account_id, one.subject_key): one for one in rows}


def _obstacles(order: PurchaseOrder, last: Submission | None) -> list[str]:
    try:
        require_connected(order.account)
    except Problem as problem:
        return [str(problem)]
    if last and last.state in states.UNSENT:
        return [STILL_SENDING]
    return []
