"""Exactly what each PO would send, and what stands in its way."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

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
)
from vendor_orders.acknowledgements.line_state import Standing
from vendor_orders.acknowledgements.preflight import Finding, Plan
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.stock import shortfalls
from vendor_orders.stock.shortfalls import STOCK_RULE
from vendor_orders.sync import store
from vendor_orders.workbench.open_lines import Want
from vendor_orders.workbench.proposals import Proposal


@dataclass
class Outgoing:
    order: PurchaseOrder
    last: Submission | None
    standings: Sequence[Standing]
    plan: Plan
    holds: list[Finding]
    wants: list[Want] = field(default_factory=list)
    remarks: list[Finding] = field(default_factory=list)  # on Amazon's changes, and on stock

    @property
    def previous(self) -> int:
        return self.last.pk if self.last else NO_PREVIOUS

    @property
    def blockers(self) -> list[Finding]:
        # A line that is held has said why. That it is also unanswered is no news.
        held = {finding.line for finding in self.holds} - {""}
        return self.holds + [one for one in self.plan.blockers if one.line not in held]

    @property
    def summary(self) -> str:
        return acknowledging.summary([one.line for one in self.standings], self.plan.answers)

    @property
    def warnings(self) -> list[Finding]:
        """About the PO as a whole, and the lines that would be sent."""
        return self.remarks + [
            finding
            for finding in self.plan.findings
            if not finding.blocks and (not finding.line or finding.line in self.plan.answers)
        ]

    @property
    def going(self) -> list[tuple[Standing, LineAnswer]]:
        answers = self.plan.answers
        return [(one, answers[one.line.key]) for one in self.standings if one.line.key in answers]

    @property
    def token(self) -> str:
        """Names what the person saw. If it is another at Send, this PO stays."""
        decided = (self.order.revision, self.previous, self.plan.answers)
        return f"{self.order.pk}.{digest(repr(decided))[:16]}"


@dataclass
class Sums:
    """In eaches, and their value by currency."""

    eaches: int = 0
    values: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    def add(self, line: Line, amount: int, cost: Decimal | None) -> None:
        if amount and (eaches := line.eaches(amount)):
            self.eaches += eaches
            if cost and not line.weight_unit:
                self.values[line.currency] += cost * eaches

    @property
    def by_currency(self) -> list[tuple[str, Decimal]]:
        return sorted(self.values.items())


def sums(outgoing: Iterable[Outgoing]) -> dict[str, Sums]:
    found = {part: Sums() for part in ("accepted", "backordered", "rejected")}
    for one in outgoing:
        for stands, answer in one.going:
            for part, total in found.items():
                total.add(stands.line, getattr(answer, part), answer.cost)
    return found


def of_proposal(proposal: Proposal) -> list[Outgoing]:
    by_order: dict[PurchaseOrder, list[Want]] = defaultdict(list)
    for want in proposal.wants:
        by_order[want.order].append(want)
    decided = {want.pk: want.answer or LineAnswer() for want in proposal.wants}
    outgoing = check(list(by_order), decided)
    for one in outgoing:
        one.wants = by_order[one.order]
        one.holds += [Finding(STOCK_RULE, want.key, want.hold) for want in one.wants if want.hold]
        if one.order.revision > 1:
            one.remarks = _remarks(proposal, one)
    return outgoing


def _remarks(proposal: Proposal, outgoing: Outgoing) -> list[Finding]:
    """What Amazon changed on each line, and whether stock still covers what the line keeps."""
    lines = {one.line.pk: one.line for one in outgoing.standings}
    remarks = []
    for want in outgoing.wants:
        if not want.answer:
            continue
        remarks += changed_lines.warnings(lines[want.pk], want.changes, want.answer)
        position = proposal.position(want)
        if position and position.short and (want.held or want.gives_up):
            outcome = f"This line becomes {want.answer}" if want.gives_up else "See Amendments"
            text = f"{shortfalls.in_words(position)} {outcome}."
            remarks.append(Finding(STOCK_RULE, want.key, text, blocks=False))
    return remarks


def check(orders: Sequence[PurchaseOrder], decided: Mapping[int, LineAnswer]) -> list[Outgoing]:
    """`decided` is by line. The other lines stay as they stand."""
    last = latest(orders)
    lines = store.lines_of(orders)
    by_order = defaultdict(list)
    for one in line_state.of_lines([line for order in orders for line in lines[order.pk]]):
        by_order[one.line.order_id].append(one)
    outgoing = []
    for order in orders:
        standings, before = by_order[order.pk], last.get((order.account_id, order.number))
        typed = {
            one.line.key: decided.get(one.line.pk) or one.settled
            for one in standings
            if one.line.pk in decided or not one.changed_since_answer
        }
        plan = preflight.check(payload.facts_of(order, standings), typed)
        holds = [Finding(STOCK_RULE, "", text) for text in _obstacles(order, before)]
        outgoing.append(Outgoing(order, before, standings, plan, holds))
    return outgoing


def latest(orders: Sequence[PurchaseOrder]) -> dict[tuple[int | None, str], Submission]:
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
    if last and last.state in states.ON_ITS_WAY:
        return ["Its last answer has not reached Amazon yet: wait for it, or withdraw it."]
    return []
