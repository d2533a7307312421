"""The Workbench's proposal as it bears on one PO, for that PO's form and for the API."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from sellerhub.ui.words import count
from vendor_orders.acknowledgements import stock_check
from vendor_orders.acknowledgements.findings import Finding
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, Pool, Product, PurchaseOrder
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Position
from vendor_orders.workbench import blockers, others_share, proposals
from vendor_orders.workbench.open_lines import OpenLine
from vendor_orders.workbench.pool_proposal import Proposal


class Stock(NamedTuple):
    """The stock behind one line, in units of its SKU."""

    position: Position
    for_others: int  # of the free units, those proposed for other POs


class OrderProposal:
    """One PO's part of its pool's proposal, which is worked out when it is first needed."""

    def __init__(self, order: PurchaseOrder, line_states: Sequence[LineState]) -> None:
        self._order, self._line_states = order, line_states
        self._lines = [one.line for one in line_states]
        self.pool = Pool.objects.of(order.account)

    @cached_property
    def _proposal(self) -> Proposal:
        return proposals.propose(self.pool)

    @cached_property
    def has_stock(self) -> bool:
        return Product.objects.filter(pool=self.pool, counted__isnull=False).exists()

    @cached_property
    def open_lines(self) -> dict[int, OpenLine]:
        return {one.pk: one for one in self._proposal.open_lines if one.order == self._order}

    @cached_property
    def answers(self) -> dict[int, LineAnswer]:
        """By line id, the proposed answers. Lines that are blocked or set by hand have none."""
        drafted = {one.line.pk for one in self._line_states if one.is_drafted_by_hand}
        return {
            pk: line.answer
            for pk, line in self.open_lines.items()
            if line.answer and not (line.blocker or line.manual or pk in drafted)
        }

    def blocker(self, line: Line) -> str:
        """Why the Workbench would not send the line. Without any stock, that needs no saying."""
        text = self.open_lines[line.pk].blocker if line.pk in self.open_lines else ""
        is_obvious = not self.has_stock and text in (blockers.UNMATCHED, blockers.STOCK_UNKNOWN)
        return "" if is_obvious else text

    @cached_property
    def _for_others(self) -> Mapping[int, int]:
        """By product, the free units that other POs get if no line of this one is set by hand."""
        proposal = self._proposal
        if any(line.manual for line in self.open_lines.values()):
            proposal = proposals.propose(self.pool, unsaved_answers=dict.fromkeys(self.open_lines))
        return proposal.only(lambda order: order == self._order).kept_for_others

    @cached_property
    def stock(self) -> dict[int, Stock]:
        """By line id, for the lines that match a product."""
        products = {
            one.line.pk: match.product_id
            for one in self._line_states
            if (match := one.match) and match.product_id
        }
        known = self._proposal.stock
        positions = known.positions
        if missing := set(products.values()) - positions.keys():
            more = ledger.of_products(self.pool, missing, catalogue=known.catalogue)
            positions = positions | more.positions
        return {
            pk: Stock(positions[product], self._for_others.get(product, 0))
            for pk, product in products.items()
        }

    def _taken(self, answers: Mapping[str, LineAnswer]) -> Iterator[tuple[Line, Product, int]]:
        """Each line that accepts units which are proposed for other POs, with how many."""
        taken = Counter[int]()
        for line, position, units in stock_check.newly_taken(self.pool, self._lines, answers):
            product = position.product
            taken[product.pk] += units
            if kept := self._for_others.get(product.pk, 0):
                spare = max((position.free or 0) - kept, 0)
                if (over := min(taken[product.pk] - spare, units, kept)) > 0:
                    yield line, product, over

    def warnings(self, answers: Mapping[str, LineAnswer]) -> list[Finding]:
        """Say where these answers take stock from other POs."""
        return [
            Finding.note(
                line.key,
                f"This takes {count(units, 'unit')} of {product} that the Workbench proposes for "
                "other POs.",
            )
            for line, product, units in self._taken(answers)
        ]

    def refusals(self, answers: Mapping[str, LineAnswer]) -> list[Finding]:
        """The lines that would take the share of accounts which are out of scope."""
        if self.pool.is_fully_visible or not (hidden := self._proposal.kept_for_others):
            return []
        waiting = {
            line: answer if answer.total else None
            for line in self._lines
            if line.pk in self.open_lines and (answer := answers.get(line.key))
        }
        raised = [
            line
            for line, product, _ in self._taken(answers)
            if line.pk not in self.open_lines and hidden.get(product.pk)
        ]
        return [
            Finding(None, line.key, others_share.KEPT, "accepted")
            for line in others_share.taking(self._proposal, waiting) + raised
        ]
