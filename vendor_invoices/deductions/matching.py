"""The match of a PO line: accepted, shipped, received and invoiced, in single units."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from sellerhub.bulk import Among
from vendor_invoices import invoiced, money
from vendor_invoices.models import InvoiceLine
from vendor_invoices.models.deductions import Kind, Verdict
from vendor_orders.models import Departure, Line, PurchaseOrder
from vendor_orders.quantities import answers, to_ship
from vendor_orders.quantities.acknowledged import Acknowledged
from vendor_orders.quantities.shipped import Figure, departures_by_line
from vendor_orders.quantities.to_ship import ToShip
from vendor_orders.terms.case_costs import CaseCosts


def day_of(moment: datetime) -> date:
    """In the installation's time zone, so that it does not depend on who is looking."""
    return timezone.localdate(moment, timezone.get_default_timezone())


def waited_since() -> date:
    """Units that were due on or before this day, and are not received, are a shortage."""
    return day_of(timezone.now()) - timedelta(days=settings.SHORTAGE_DAYS)


@dataclass(frozen=True)
class Match:
    quantities: ToShip
    cost: Decimal | None  # as we acknowledged it, else the PO's
    is_tracked: bool  # what left on its PO is on record, so a line without a record did not ship
    billed: Sequence[InvoiceLine]
    costs: CaseCosts

    @property
    def line(self) -> Line:
        return self.quantities.line

    @property
    def product(self) -> str:
        return self.line.product_code

    @property
    def accepted(self) -> int:
        return self.quantities.promised

    @property
    def recorded(self) -> int:
        """What a notice, a mark or a PO export says has left. Receipts do not count."""
        shipped = self.quantities.shipped
        return max(shipped.recorded, shipped.exported.eaches)

    @property
    def shipped(self) -> int | None:
        """None if only Amazon's receipts tell of it, and they are short of what was accepted."""
        gone = self.quantities.shipped.gone
        return gone if gone >= self.expected else None

    @property
    def received(self) -> int | None:
        """None if the line's receipts were never read, or Amazon gave one without a quantity."""
        line = self.line
        if line.received_eaches is not None:
            return max(line.received_eaches, 0)
        is_read = line.order.record_read_at and line.record_answered
        return 0 if is_read and not line.last_received_at else None

    @property
    def invoiced(self) -> int | None:
        return sum(one.eaches for one in self.billed) if self.billed else None

    @property
    def expected(self) -> int:
        """What Amazon should have received: what left, or without a record, what was accepted."""
        if self.recorded or (self.is_tracked and not self.received):
            return self.recorded
        return self.accepted

    @property
    def cancelled(self) -> int:
        """The expected units that a PO export shows as cancelled. 0 if a shipment is on record."""
        line = self.line
        if self.recorded or not line.cancelled_eaches:
            return 0
        # If the ordered quantity was cut as well, `expected` already leaves those units out.
        remaining = max((line.outside_eaches or self.accepted) - line.cancelled_eaches, 0)
        return max(self.expected - remaining, 0)

    @property
    def short(self) -> int:
        if self.received is None:
            return 0
        return max(self.expected - self.cancelled - self.received, 0)

    @property
    def over(self) -> int:
        return max((self.received or 0) - max(self.accepted, self.recorded), 0)

    @property
    def short_value(self) -> Decimal | None:
        value = self.costs.value(self.line.order, self.line, self.short, self.cost)
        if value is None or abs(value) >= money.LARGEST:
            return None
        return money.rounded(value, self.line.currency)

    @property
    def due_on(self) -> date:
        """The day from which the wait for receipts counts: its last departure, or its last date."""
        shipped, order = self.quantities.shipped, self.line.order
        left = [day_of(one.at) for one in shipped.departures]
        if left and shipped.recorded >= shipped.exported.eaches:
            return max(left)
        planned = day_of(order.window_end or order.ordered_at or order.updated_at)
        return max(planned, self.quantities.backordered_on or planned, *left)

    def due_by(self, day: date) -> "Match | None":
        """The match of the units that were due by this day, without later departures, if any."""
        if self.due_on <= day:
            return self
        shipped = self.quantities.shipped
        left = [one for one in shipped.departures if day_of(one.at) <= day]
        if not left or shipped.exported.eaches > shipped.recorded:
            return None
        earlier = shipped._replace(departures=left, exported=Figure())
        return replace(self, quantities=replace(self.quantities, shipped=earlier))

    def next_due_after(self, day: date) -> date:
        """The first day on which `due_by` may give more, for a line that is not all due yet."""
        left = (day_of(one.at) for one in self.quantities.shipped.departures)
        return min(one for one in (*left, self.due_on) if one > day)

    @property
    def is_billed_above_quantity(self) -> bool:
        return (self.invoiced or 0) > max(self.line.ordered.eaches or 0, 0)

    @property
    def is_billed_above_cost(self) -> bool:
        line = self.line
        priced = self.costs.units_priced(line.order, line.unit, line.unit_size)
        return line.cost is not None and any(
            one.cost is not None and one.cost * priced > line.cost * one.units_priced
            for one in self.billed
        )


def of_lines(line_ids: Collection[int]) -> list[Match]:
    """The matches of these lines, PO by PO, in a fixed number of queries."""
    lines = list(Line.objects.filter(Among("id", line_ids)).order_by("order", "position"))
    order_ids = {line.order_id for line in lines}
    orders = PurchaseOrder.objects.defer("raw").in_bulk(order_ids)
    stored, departures = answers.by_line(line_ids), departures_by_line(line_ids)
    tracked, costs, billed = _tracked(orders.values()), CaseCosts(), defaultdict(list)
    for row in invoiced.lines().filter(Among("line", line_ids)):
        billed[row.line_id].append(row)
    matches = []
    for line in lines:
        line.order = orders[line.order_id]
        one = Acknowledged(line, stored[line.pk].sent, departures=departures[line.pk])
        is_tracked = line.order_id in tracked
        matches.append(Match(to_ship.of_line(one), one.cost, is_tracked, billed[line.pk], costs))
    return matches


def _tracked(orders: Collection[PurchaseOrder]) -> set[int]:
    """The POs with a departure or an ASN quantity, and exported ones of which nothing has left."""
    unreceived = [one.pk for one in orders if one.is_from_export and not one.received_eaches]
    lines = Line.objects.filter(Among("order", [one.pk for one in orders])).order_by()
    with_asn = lines.filter(Q(asn_eaches__gt=0) | Q(asn_eaches=0, order__in=unreceived))
    departed = Departure.objects.filter(line__in=lines).values_list("line__order", flat=True)
    return {*with_asn.values_list("order", flat=True), *departed}


def verdict(kind: str, matches: Iterable[Match]) -> Verdict:
    """What our own records show of these lines, for a deduction of this kind."""
    lines = [one for one in matches if one.expected or one.billed]
    is_about_goods = kind in (Kind.SHORTAGE, Kind.SHORTAGE_CLAIM)
    if any(
        one.is_billed_above_quantity or (one.is_billed_above_cost and not is_about_goods)
        for one in lines
    ):
        return Verdict.ABOVE_PO
    has_costs = any(row.cost is not None for one in lines for row in one.billed)
    if not lines or (kind == Kind.PRICE_CLAIM and not has_costs):
        return Verdict.NO_EVIDENCE
    if any(one.short and one.recorded for one in lines):
        return Verdict.NOT_RECEIVED
    if all((one.received or 0) >= max(one.expected, one.invoiced or 0) for one in lines):
        return Verdict.IN_FULL
    return Verdict.NO_EVIDENCE
