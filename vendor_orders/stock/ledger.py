"""What is counted, promised and free in a pool. Read as plain rows: it is on every page's path."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.spapi.vendor_shapes import eaches_per_unit
from vendor_orders import stages
from vendor_orders.models import Answer, Line, Pool, Product, PurchaseOrder
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.stock import promises
from vendor_orders.stock.matching import Catalogue
from vendor_orders.stock.promises import LEFT_AFTER, Given, History, Hold, Sent

# Nothing is promised from an older count.
USABLE_FOR = timedelta(days=30)

_LINE_FIELDS = [
    *["pk", "order", "asin", "vendor_product_id", "amount", "unit", "unit_size"],
    *["eaches_before", "reordered_at", "outside_revision", "outside_eaches", "outside_at"],
    *["record_answered", "record_accepted", "received_eaches", "last_received_at"],
]


def is_usable(product: Product, now: datetime) -> bool:
    if product.counted is None or product.counted_at is None:
        return False
    return product.counted <= 0 or now - product.counted_at <= USABLE_FOR


@dataclass(slots=True)
class Position:
    """In units of the SKU."""

    product: Product
    counted: int | None  # None if unknown, or too old to go by
    as_of: datetime
    is_old: bool
    promised: int = 0  # against this count; below 0 if more has come back than gone since
    meant: int = 0  # the same, once every amendment under way has taken effect
    outstanding: int = 0
    backordered: int = 0

    @property
    def free(self) -> int | None:
        if self.counted is None:
            return None
        return max(self.counted - self.promised - self.product.buffer, 0)

    @property
    def short(self) -> int:
        """Promised and not there. The buffer is used up before a promise is broken."""
        if self.counted is None:
            return 0
        return max(min(self.meant - self.counted, self.outstanding), 0)


@dataclass(frozen=True)
class Ledger:
    catalogue: Catalogue
    positions: dict[int, Position]  # by product
    holds: dict[int, Hold]  # by line
    lines: dict[int, list[int]]  # by product, those with units yet to leave


def read(pool: Pool) -> Ledger:
    now = timezone.now()
    positions = {one.pk: _position(one, pool, now) for one in Product.objects.filter(pool=pool)}
    ledger = Ledger(Catalogue(pool), positions, {}, defaultdict(list))
    since = max(min((one.as_of for one in positions.values()), default=now), now - USABLE_FOR)
    for pk, asin, vendor_product_id, history in _histories(pool, since):
        match = ledger.catalogue.match(asin, vendor_product_id)
        if not match or not (position := positions.get(match.product_id or 0)):
            ledger.holds[pk] = promises.hold(history, now, nets_out=False)
            continue
        nets_out = position.product.nets_out and position.counted is not None
        hold = ledger.holds[pk] = promises.hold(history, position.as_of, nets_out=nets_out)
        position.promised += (hold.most - hold.covered) * match.pack
        position.meant += (hold.meant - hold.covered) * match.pack
        position.backordered += hold.backordered * match.pack
        if hold.outstanding:
            position.outstanding += hold.outstanding * match.pack
            ledger.lines[position.product.pk].append(pk)
    return ledger


def _position(product: Product, pool: Pool, now: datetime) -> Position:
    if not is_usable(product, now) or not product.counted_at:
        return Position(product, None, now, is_old=False)
    is_sold_out = product.discontinued and not product.available
    is_old = now - product.counted_at > pool.fresh_for and not is_sold_out
    return Position(product, product.counted, product.counted_at, is_old)


def _orders(pool: Pool, since: datetime) -> dict[int, Any]:
    """The POs whose goods had not all left by then."""
    long_ago = since - LEFT_AFTER
    submitted = Submission.objects.filter(subject_kind=SUBJECT_KIND, created_at__gte=long_ago)
    is_recent = (
        Q(window_end=None)
        | Q(window_end__gte=long_ago)
        | Q(number__in=submitted.values("subject_key"))
        | Q(pk__in=Line.objects.filter(outside_at__gte=long_ago).values("order"))
        | Q(pk__in=Answer.objects.filter(backordered_on__gte=long_ago.date()).values("line__order"))
    )
    orders = PurchaseOrder.objects.filter(is_recent, account__in=pool.accounts).filter(
        ~stages.CLOSED | Q(state_changed_at__gte=since) | Q(updated_at__gte=since)
    )
    fields = ["pk", "state", "record_closed", "state_changed_at", "updated_at", "window_end"]
    return {row.pk: row for row in orders.values_list(*fields, "ordered_at", named=True)}


def _given(orders: list[int]) -> dict[int, list[Given]]:
    answers = Answer.objects.filter(line__order__in=orders, submission__isnull=False)
    fields = ["line", "submission", "accepted", "backordered", "backordered_on", "eaches_per_unit"]
    rows = list(answers.order_by("pk").values_list(*fields))
    submissions = Submission.objects.filter(pk__in={row[1] for row in rows})
    sent = {
        pk: Sent(*rest)
        for pk, *rest in submissions.exclude(state__in=states.VOID).values_list("pk", *Sent._fields)
    }
    given = defaultdict(list)
    for line, submission, accepted, backordered, day, size in rows:
        if submission in sent and size:
            given[line].append(Given(sent[submission], accepted * size, backordered * size, day))
    return given


def _closed_at(order: Any) -> datetime | None:
    """If only its status says so, the PO's own date is still that of an earlier state."""
    if order.state.lower() == "closed":
        return order.state_changed_at or order.updated_at  # type: ignore[no-any-return]
    return order.updated_at if order.record_closed else None


def _histories(pool: Pool, since: datetime) -> Iterator[tuple[int, str, str, History]]:
    orders = _orders(pool, since)
    given = _given(list(orders))
    closed = {pk: _closed_at(order) for pk, order in orders.items()}
    answered = Exists(Answer.objects.filter(line=OuterRef("pk"), submission__isnull=False))
    lines = Line.objects.filter(
        Q(record_answered=True) | Q(outside_revision__gt=0) | answered, order__in=list(orders)
    )
    for row in lines.order_by().values_list(*_LINE_FIELDS, named=True):
        order, size = orders[row.order], eaches_per_unit(row.unit, row.unit_size) or 0
        ordered, received = max(row.amount or 0, 0) * size, row.received_eaches or 0
        # A PO that reads "acknowledged", with no record to say how, may be accepted in full.
        is_unread = row.outside_revision and not row.record_answered
        is_vague = is_unread or (row.record_answered and row.record_accepted is None)
        recorded = ordered if is_vague else (row.record_accepted or 0) * size
        history = History(
            min(ordered, received) if order.record_closed else ordered,
            row.eaches_before or 0,
            row.reordered_at,
            given.get(row.pk, ()),
            row.outside_revision,
            recorded if is_unread else row.outside_eaches or 0,
            order.state_changed_at if is_unread else row.outside_at,
            recorded,
            received,
            row.last_received_at,
            order.window_end or order.ordered_at,
            closed[row.order],
        )
        yield row.pk, row.asin, row.vendor_product_id, history
