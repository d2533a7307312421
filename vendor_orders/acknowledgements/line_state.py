"""A PO line as the pages need it: what is acknowledged, plus its draft and its product."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sellerhub.outbox.models import Submission
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.products.matching import Catalogue, Catalogues, Match
from vendor_orders.quantities import answers
from vendor_orders.quantities.acknowledged import Acknowledged
from vendor_orders.quantities.answers import Draft, SentAnswer
from vendor_orders.quantities.shipped import departures_by_line
from vendor_orders.sync import store


@dataclass
class LineState(Acknowledged):
    failed: SentAnswer | None  # the latest answer, if it was refused or withdrawn
    draft: Draft | None
    catalogue: Catalogue | Catalogues

    @property
    def match(self) -> Match | None:
        """The product that the line is for, if one matches."""
        return self.catalogue.of_line(self.line)

    @property
    def last_answer(self) -> LineAnswer:
        """The last answer given, even if it is in doubt. It is empty if there is none."""
        answer = self.current.values if self.current else self.effective or LineAnswer()
        return self._without_default_cost(replace(answer, cost=self.cost))

    @property
    def prefill(self) -> LineAnswer:
        """What is stored for the form: the draft, or an answer that failed, or the last answer."""
        if self.draft:
            return self.draft.values
        if self.failed and not self.is_replaced(self.failed):
            return self._without_default_cost(self.failed.values)
        return self.last_answer

    @property
    def is_drafted_by_hand(self) -> bool:
        """Whether a person has saved a draft that is not empty."""
        return bool(self.draft and self.draft.is_manual and self.draft.values != LineAnswer())

    @property
    def is_prefill_outdated(self) -> bool:
        """Whether Amazon has changed the line since its draft, or its failed answer, was made."""
        answer = self.draft or self.failed
        return bool(answer and answer.line_revision < self.line.revision)

    def _without_default_cost(self, answer: LineAnswer) -> LineAnswer:
        return replace(answer, cost=None) if answer.cost == self.line.cost else answer


def of_lines(
    lines: Sequence[Line],
    *,
    before: Submission | None = None,
    catalogue: Catalogue | Catalogues | None = None,
) -> list[LineState]:
    """The state of each line, in three queries. `before` leaves out that and later submissions.

    Without a `catalogue`, products are read when a line's `match` is first asked for.
    """
    ids = [line.pk for line in lines]
    stored, departures = answers.by_line(ids, before=before), departures_by_line(ids)
    catalogue = catalogue or Catalogues()
    return [
        LineState(
            line, found.sent, found.failed, found.draft, catalogue, departures=departures[line.pk]
        )
        for line in lines
        for found in [stored[line.pk]]
    ]


def of_order(
    order: PurchaseOrder, *, before: Submission | None = None, catalogue: Catalogue | None = None
) -> list[LineState]:
    return of_lines(list(order.lines.all()), before=before, catalogue=catalogue)


def of_orders(
    orders: Sequence[PurchaseOrder], *, catalogue: Catalogue | Catalogues | None = None
) -> list[LineState]:
    """The states of all these POs' lines, PO by PO, in four queries."""
    by_order = store.lines_of(orders)
    for order in orders:
        for line in by_order[order.pk]:
            line.order = order
    return of_lines([line for order in orders for line in by_order[order.pk]], catalogue=catalogue)
