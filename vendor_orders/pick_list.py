"""What to pick for each of Amazon's warehouses: accepted, and not yet shipped."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple
from urllib.parse import urlencode

from django.db.models import Q, QuerySet
from django.utils import timezone

from sellerhub import scope
from sellerhub.outbox.states import State
from sellerhub.ui import words
from vendor_orders import queries
from vendor_orders.acknowledgements import line_state
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, Product, PurchaseOrder
from vendor_orders.quantities.shipped import ASSUME_SHIPPED_AFTER
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Ledger
from vendor_orders.workbench.open_lines import by_window


@dataclass(frozen=True)
class Pick:
    """What to pick for one PO line."""

    line: Line
    sku: str
    amount: int  # in the line's unit
    units: int | None  # of the SKU
    doubt: str  # a warning, if the quantity may still change
    not_in_stock: int  # of a backorder that is due; left out of `amount`, and in the same unit

    @property
    def in_words(self) -> str:
        return self.line.in_words(self.amount)

    @property
    def window(self) -> str:
        order = self.line.order
        days = map(timezone.localdate, filter(None, (order.window_start, order.window_end)))
        return " to ".join(map(words.day, days))


@dataclass
class PickList:
    ship_to: str
    picks: list[Pick] = field(default_factory=list)

    @property
    def order_count(self) -> int:
        return len({pick.line.order_id for pick in self.picks})

    @property
    def by_sku(self) -> Iterator[tuple[str, int | None, list[Pick]]]:
        groups = defaultdict(list)
        for pick in self.picks:
            groups[pick.sku].append(pick)
        for sku, picks in sorted(groups.items()):
            units = [pick.units for pick in picks]
            yield sku, None if None in units else sum(filter(None, units)), picks


class Destination(NamedTuple):
    ship_to: str
    order_count: int
    line_count: int
    window_end: datetime | None  # the earliest

    @property
    def query(self) -> str:
        """The query string of its pick list. POs with no ship-to show only among all lists."""
        return urlencode({"ship_to": self.ship_to}) if self.ship_to else "all"


def _current() -> QuerySet[PurchaseOrder]:
    return PurchaseOrder.objects.filter(queries.may_be_unshipped())


def destinations() -> list[Destination]:
    """The ship-tos of open, acknowledged POs. Some of their lines may need no picking."""
    answered = _current().filter(~Q(pk__in=queries.unacknowledged()) | Q(confirmed_eaches__gt=0))
    by_ship_to = defaultdict(list)
    for order in answered.values_list("ship_to", "line_count", "window_end", named=True):
        by_ship_to[order.ship_to].append(order)
    return [
        Destination(
            ship_to,
            len(orders),
            sum(order.line_count or 0 for order in orders),
            min((order.window_end for order in orders if order.window_end), default=None),
        )
        for ship_to, orders in sorted(by_ship_to.items())
    ]


def lists(ship_to: str | None = None) -> list[PickList]:
    """The pick list of one ship-to, or of each."""
    current = _current() if ship_to is None else _current().filter(ship_to=ship_to)
    orders = current.defer("raw", "parties", "import_details").in_bulk()
    lines = list(Line.objects.filter(order__in=list(orders)))
    for line in lines:
        line.order = orders[line.order_id]
    lines.sort(key=lambda line: by_window(line.order))
    by_ship_to = defaultdict(list)
    line_states = line_state.of_lines(lines)
    missing = _backorders_not_in_stock(line_states)
    for one in line_states:
        if pick := _pick(one, missing.get(one.line.pk, 0)):
            by_ship_to[one.line.order.ship_to].append(pick)
    return [PickList(name, picks) for name, picks in sorted(by_ship_to.items())]


def _is_backorder_due(answer: LineAnswer) -> bool:
    return bool(answer.backordered_on and answer.backordered_on <= timezone.localdate())


def _backorders_not_in_stock(line_states: Sequence[LineState]) -> dict[int, int]:
    """By line id, the eaches of a due backorder that are missing from stock.

    Only a stock level from the backorder's date or later can show that.
    """
    due = {
        one.match.product_id
        for one in line_states
        if one.match and one.current and _is_backorder_due(one.current.values)
    }
    by_pool = defaultdict(list)
    for product in Product.objects.filter(pk__in=due - {None}).select_related("pool"):
        by_pool[product.pool].append(product.pk)
    missing: dict[int, int] = {}
    for pool, products in by_pool.items():
        missing |= _shared_out(ledger.of_products(pool, products))
    return missing


@scope.everything()
def _shared_out(stock: Ledger) -> dict[int, int]:
    """Spreads what each product lacks over its due backorders, the latest window first."""
    left = {
        pk: position.awaited + min(position.short, position.overdue)
        for pk, position in stock.positions.items()
        if position.counted is not None
    }
    due = {
        pk: one.awaited + min(one.overdue, one.outstanding)
        for pk, one in stock.reservations.items()
    }
    lines = Line.objects.filter(pk__in=[pk for pk in due if due[pk]]).select_related("order")
    missing = {}
    for line in sorted(lines.defer("order__raw"), key=lambda one: by_window(one.order))[::-1]:
        match = stock.catalogue.match(line.asin, line.vendor_product_id)
        if match and match.product_id and left.get(match.product_id, 0) > 0:
            size = line.ordered.eaches_per_unit or 1
            cases = math.ceil(left[match.product_id] / (size * match.pack))
            missing[line.pk] = min(cases * size, due[line.pk])
            left[match.product_id] -= missing[line.pk] * match.pack
    return missing


def _is_assumed_gone(one: LineState) -> bool:
    now, leaves_by = timezone.now(), one.line.order.leaves_by
    is_long_past = leaves_by is not None and leaves_by < now - ASSUME_SHIPPED_AFTER
    return is_long_past and not one.shipped.is_tracked(now)


def _pick(one: LineState, missing_eaches: int) -> Pick | None:
    line, answer, match = one.line, one.effective_in_current_unit, one.match
    if not answer or line.is_cancelled or _is_assumed_gone(one):
        return None
    size = line.ordered.eaches_per_unit
    accepted = min(answer.accepted, line.amount or 0)
    amount = min(answer.promised, line.amount or 0) if _is_backorder_due(answer) else accepted
    not_in_stock = min(math.ceil(missing_eaches / (size or 1)), amount - accepted)
    amount -= not_in_stock + (math.ceil(one.shipped.gone / size) if size else 0)
    if amount <= 0:
        return None
    state = one.current.submission.state if one.current else State.CONFIRMED
    doubt = "" if state in (State.CONFIRMED, State.UNVERIFIABLE) else "Not confirmed yet"
    return Pick(
        line,
        (match and match.sku) or line.vendor_product_id or line.asin,
        amount,
        amount * size * (match.pack if match else 1) if size else None,
        "Changed by Amazon" if one.changed_since_answer else doubt,
        not_in_stock,
    )
