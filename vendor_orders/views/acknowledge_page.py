"""What the acknowledgement form and its review show."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from sellerhub.outbox.models import NO_PREVIOUS, Submission
from vendor_orders.acknowledgements import (
    form_fields,
    review_notes,
)
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import PurchaseOrder
from vendor_orders.terms.case_costs import CaseCosts
from vendor_orders.workbench.one_order import OrderProposal, Stock


class ShownRow(NamedTuple):
    """A line of the form, with what is shown beside it."""

    row: form_fields.Row
    agreed_price: Decimal | None  # if the line's cost is too far from it
    stock: Stock | None
    note: str  # where its answer comes from, or why it has none


@dataclass
class Page:
    """One PO's rows, with its proposal and what was found."""

    order: PurchaseOrder
    last: Submission | None
    line_states: list[LineState]
    rows: list[form_fields.Row]
    proposal: OrderProposal
    findings: list[Finding] = field(default_factory=list)  # about the PO as a whole
    problem: str = ""

    @property
    def previous(self) -> int:
        return self.last.pk if self.last else NO_PREVIOUS

    @property
    def newest_draft(self) -> int:
        return max((one.draft.pk for one in self.line_states if one.draft), default=0)

    @property
    def faulty(self) -> list[form_fields.Row]:
        return [row for row in self.rows if row.invalid]

    @cached_property
    def agreed_prices(self) -> dict[int, Decimal]:
        return review_notes.agreed_prices(self.proposal.pool, self.order, self.line_states)

    @property
    def shown_rows(self) -> list[ShownRow]:
        costs = CaseCosts()
        return [self._shown(row, costs) for row in self.rows]

    def _shown(self, row: form_fields.Row, costs: CaseCosts) -> ShownRow:
        line, proposal = row.state.line, self.proposal
        agreed, notes = self.agreed_prices.get(line.pk), []
        open_line = proposal.open_lines.get(line.pk)
        if open_line and open_line.manual:
            notes.append(f"Set by {open_line.manual.saved_by or 'someone'}.")
        elif open_line and row.is_proposal and row.answer.accepted != line.amount:
            notes.append(f"Proposed: {row.answer}. {open_line.why}")
        if not row.findings:
            notes.append(proposal.blocker(line))
            answer = row.answer if row.answer.total else LineAnswer(accepted=line.amount or 0)
            priced = costs.units_priced(self.order, line.unit, line.unit_size)
            notes += [one.text for one in review_notes.on_price(line, answer, agreed, priced)]
        return ShownRow(row, agreed, proposal.stock.get(line.pk), " ".join(filter(None, notes)))

    def add(self, findings: list[Finding]) -> None:
        self.findings += form_fields.attach(self.rows, findings)
