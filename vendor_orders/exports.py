"""The `po-lines` and `stock` exports. Their keys are public, and must not change."""

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from operator import attrgetter

from django.db.models import Q, QuerySet
from django.utils import timezone

from sellerhub import scope
from sellerhub.bulk import Among
from sellerhub.outbox.models import Submission
from sellerhub.ui.exports import Export
from vendor_orders.acknowledgements import line_state
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.models import Answer, Line, Pool, Product, PurchaseOrder
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.products.matching import Catalogue, Catalogues
from vendor_orders.quantities.answers import StoredAnswer
from vendor_orders.stock import ledger

ORDERS_AT_ONCE = 200
# Each gives the eaches that are invoiced of these lines, by line id.
INVOICED: list[Callable[[Collection[int]], Mapping[int, int]]] = []


@dataclass
class _Exported(LineState):
    invoiced_eaches: int


def _line_states(orders: QuerySet[PurchaseOrder]) -> Iterator[LineState]:
    catalogues = Catalogues()
    remaining = orders.defer("raw").iterator(chunk_size=ORDERS_AT_ONCE)
    while chunk := list(itertools.islice(remaining, ORDERS_AT_ONCE)):
        states = line_state.of_orders(chunk, catalogue=catalogues)
        invoiced = [of_lines([one.line.pk for one in states]) for of_lines in INVOICED]
        for one in states:
            eaches = sum(by_line.get(one.line.pk, 0) for by_line in invoiced)
            yield _Exported(
                one.line,
                one.sent,
                one.failed,
                one.draft,
                catalogues,
                eaches,
                departures=one.departures,
            )


def _changed_since(moment: datetime) -> Q:
    """Select the POs with any change to their lines, answers, receipts or SKUs."""
    moved = Submission.objects.filter(subject_kind=SUBJECT_KIND, changed_at__gte=moment)
    answered = Answer.objects.filter(submission__in=moved).values("line__order")
    return Q(updated_at__gte=moment) | Q(pk__in=answered)


def _stock_changed_since(moment: datetime) -> Q:
    """Select the products that were counted or edited, grew too old, or are on a changed PO."""
    expired = Q(counted_at__range=(moment - ledger.USABLE_FOR, timezone.now() - ledger.USABLE_FOR))
    ordered = [pk for pool in Pool.objects.all() for pk in _products_on_changed_pos(pool, moment)]
    return Q(updated_at__gte=moment) | expired | Q(Among("pk", ordered))


@scope.everything()  # every account in the pool has a part in what is promised
def _products_on_changed_pos(pool: Pool, moment: datetime) -> list[int]:
    orders = PurchaseOrder.objects.filter(_changed_since(moment), account__in=pool.accounts)
    lines = Line.objects.filter(order__in=orders).order_by()
    if not (names := list(lines.values_list("asin", "vendor_product_id").distinct())):
        return []
    matches = itertools.starmap(Catalogue(pool).match, names)
    return [match.product_id for match in matches if match and match.product_id]


def _answer(one: LineState) -> tuple[StoredAnswer | None, str | None]:
    """The answer to export and its state: the current one, or a draft, or one that failed."""
    if one.draft and not one.current:
        return one.draft, "draft"
    submitted = one.current or one.failed
    return (submitted, submitted.submission.state) if submitted else (None, None)


def _eaches(part: str) -> Callable[[LineState], int | None]:
    def read(one: LineState) -> int | None:
        answer, _ = _answer(one)
        return answer.eaches(getattr(answer.values, part)) if answer else None

    return read


def _backordered_until(one: LineState) -> date | None:
    answer, _ = _answer(one)
    return answer.values.backordered_on if answer and answer.values.backordered else None


def _text(path: str) -> Callable[[LineState], str | None]:
    return lambda one: attrgetter(path)(one) or None


PO_LINES = Export(
    name="po-lines",
    model=PurchaseOrder,
    records=_line_states,
    changed_since=_changed_since,
    id_field="number",
    position=lambda one: (one.line.order_id, one.line.pk),
    types={
        **dict.fromkeys(["ordered_amount", "unit_size", "sku_units_per_each", "revision"], int),
        **dict.fromkeys(["window_start", "window_end"], datetime),
        "net_cost": Decimal,
        "backordered_until": date,
    },
    columns={
        "account": attrgetter("line.order.account.name"),
        "vendor_code": _text("line.order.vendor_code"),
        "po_number": attrgetter("line.order.number"),
        "line": attrgetter("line.shown_key"),
        "asin": _text("line.asin"),
        "sku": lambda one: (one.match and one.match.sku) or None,
        "ship_to": _text("line.order.ship_to"),
        "window_start": attrgetter("line.order.window_start"),
        "window_end": attrgetter("line.order.window_end"),
        "net_cost": attrgetter("line.cost"),
        "currency": _text("line.currency"),
        "ordered_eaches": attrgetter("line.ordered.eaches"),
        "accepted_eaches": _eaches("accepted"),
        "backordered_eaches": _eaches("backordered"),
        "rejected_eaches": _eaches("rejected"),
        "answer_state": lambda one: _answer(one)[1],
        "vendor_product_id": _text("line.vendor_product_id"),
        "ordered_at": attrgetter("line.order.ordered_at"),
        "ordered_amount": attrgetter("line.amount"),
        "unit": _text("line.unit"),
        "unit_size": attrgetter("line.unit_size"),
        "cost_weight_unit": _text("line.weight_unit"),
        "amazon_accepted_eaches": lambda one: one.line.eaches(one.line.record_accepted),
        "amazon_rejected_eaches": lambda one: one.line.eaches(one.line.record_rejected),
        "received_eaches": attrgetter("line.received_eaches"),
        "last_received_at": attrgetter("line.last_received_at"),
        "sku_units_per_each": lambda one: one.match.pack if one.match and one.match.sku else None,
        "shipped_eaches": attrgetter("shipped.eaches"),
        "invoiced_eaches": attrgetter("invoiced_eaches"),
        "backordered_until": _backordered_until,
        "revision": attrgetter("line.order.revision"),
    },
)

STOCK = Export(
    name="stock",
    model=Product,
    related="pool",
    records=ledger.positions,
    changed_since=_stock_changed_since,
    id_field="sku",
    position=lambda one: (one.product.pk, 0),
    types={
        **dict.fromkeys(["available", "promised", "free", "short", "backordered", "buffer"], int),
        "restock_date": date,
        "discontinued": bool,
    },
    columns={
        "pool": attrgetter("product.pool.name"),
        "sku": attrgetter("product.sku"),
        "available": attrgetter("product.available"),
        "promised": attrgetter("promised"),
        "free": attrgetter("free"),
        "short": attrgetter("short"),
        "backordered": attrgetter("backordered"),
        "buffer": attrgetter("product.buffer"),
        "counted_at": attrgetter("product.counted_at"),
        "restock_date": attrgetter("product.restock_on"),
        "discontinued": attrgetter("product.discontinued"),
        "title": lambda one: one.product.title or None,
    },
)
