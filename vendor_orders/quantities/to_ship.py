"""What is accepted, shipped and left to ship of each PO line, in eaches."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date

from sellerhub.bulk import Among
from sellerhub.outbox import states
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.quantities import answers
from vendor_orders.quantities.acknowledged import Acknowledged
from vendor_orders.quantities.shipped import Shipped, departures_by_line


@dataclass(frozen=True, slots=True)
class ToShip:
    """One line's quantities. Each is 0 if the line is cancelled, or its case size is unknown."""

    line: Line  # with its PO loaded
    accepted: int
    backordered: int
    backordered_on: date | None
    shipped: Shipped
    is_confirmed: bool  # False while the answer is being sent or in doubt, or if the line changed

    @property
    def promised(self) -> int:
        return self.accepted + self.backordered

    @property
    def left(self) -> int:
        """The accepted eaches that have not shipped. Nothing is left of a closed PO."""
        return self._left_of(self.accepted)

    @property
    def left_backordered(self) -> int:
        """The backordered eaches that have not shipped. Accepted ones are taken to ship first."""
        return self._left_of(self.promised) - self.left

    def left_by(self, day: date) -> int:
        """What is left to ship, with a backorder if its date has come by this day."""
        is_due = self.backordered_on is not None and self.backordered_on <= day
        return self._left_of(self.promised if is_due else self.accepted)

    def _left_of(self, eaches: int) -> int:
        return 0 if self.line.order.is_closed else max(eaches - self.shipped.gone, 0)


def of_line(one: Acknowledged) -> ToShip:
    """The quantities by the answer that Amazon has, or is about to get. Makes no queries."""
    line, answer = one.line, one.effective_in_current_unit
    if not answer:
        return ToShip(line, 0, 0, None, one.shipped, is_confirmed=False)
    ordered, size = max(line.amount or 0, 0), line.ordered.eaches_per_unit or 0
    accepted = min(max(answer.accepted, 0), ordered) * size
    backordered = min(max(answer.promised, 0), ordered) * size - accepted
    is_taken = not one.current or one.current.submission.state in states.COMPLETED
    return ToShip(
        line,
        accepted,
        backordered,
        answer.backordered_on if backordered else None,
        one.shipped,
        is_confirmed=is_taken and not one.changed_since_answer,
    )


def of_lines(lines: Collection[Line]) -> list[ToShip]:
    """The quantities of these lines, whose POs are loaded, in three queries."""
    ids = [line.pk for line in lines]
    stored, departures = answers.by_line(ids), departures_by_line(ids)
    return [
        of_line(Acknowledged(line, stored[line.pk].sent, departures=departures[line.pk]))
        for line in lines
    ]


def of_orders(orders: Iterable[PurchaseOrder]) -> list[ToShip]:
    """The quantities of every line of these POs, PO by PO, in four queries."""
    if not (by_id := {order.pk: order for order in orders}):
        return []
    place = {pk: index for index, pk in enumerate(by_id)}
    lines = sorted(Line.objects.filter(Among("order", by_id)), key=lambda one: place[one.order_id])
    for line in lines:
        line.order = by_id[line.order_id]
    return of_lines(lines)
