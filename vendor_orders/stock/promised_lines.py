"""The answered lines that may still hold stock. Read as plain rows: there are thousands."""

import bisect
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import datetime
from typing import NamedTuple

from django.db.models import BigIntegerField, Count, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Cast
from django.utils import timezone

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.vendor_shapes import eaches_per_unit
from vendor_orders import queries
from vendor_orders.models import Answer, Line, Pool, Product, PurchaseOrder
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock.reservations import LEFT_AFTER, Given, History, Sent

_PARTS = ("accepted", "backordered")
_LINE_FIELDS = [
    *["pk", "order", "asin", "vendor_product_id", "amount", "unit", "unit_size"],
    *["eaches_before", "reordered_at", "outside_revision", "outside_eaches", "outside_at"],
    *["record_answered", "record_accepted", "received_eaches", "last_received_at", "revision"],
]
# A line's key, or None for a sum of lines; the ASIN; the product id.
Found = tuple[int | None, str, str, History]


class _Order(NamedTuple):
    account: int
    number: str
    state: str
    record_closed: bool
    state_changed_at: datetime | None
    updated_at: datetime
    window_end: datetime | None
    ordered_at: datetime | None
    revision: int
    received_eaches: int | None

    @property
    def closed_at(self) -> datetime | None:
        """If only its status says so, the PO's own date is still that of an earlier state."""
        if self.state.lower() == "closed":
            return self.state_changed_at or self.updated_at
        return self.updated_at if self.record_closed else None


def read(
    pool: Pool, catalogue: Catalogue, earliest: datetime, products: Collection[int] | None
) -> Iterator[Found]:
    """Of these products line by line, or of all with the plain POs summed.

    No count before `earliest` is gone by.
    """
    counted = Product.objects.filter(pool=pool, counted_at__isnull=False)
    counted = counted if products is None else counted.filter(pk__in=products)
    times = dict(counted.values_list("counted_at").annotate(Count("pk")))
    usual = max(max(times, key=times.__getitem__, default=timezone.now()), earliest)
    orders = _orders(pool, usual)
    plain = _plain(orders) if products is None else {}
    yield from _summed(plain, sorted(filter(None, times)))
    others = orders.keys() - {order for order, _ in plain.values()}
    yield from _histories(orders, _lines(others, catalogue, products))
    # An older count reaches further back, but only for its own product.
    if (oldest := max(min(times, default=usual), earliest)) < usual:
        earlier = {pk: one for pk, one in _orders(pool, oldest).items() if pk not in orders}
        older = set(counted.filter(counted_at__lt=usual).values_list("pk", flat=True))
        yield from _histories(earlier, _lines(earlier, catalogue, older))


def _orders(pool: Pool, since: datetime) -> dict[int, _Order]:
    """The POs that may have an answer, and whose goods had not all left by then."""
    submitted = Submission.objects.filter(
        account=OuterRef("account"), subject_kind=SUBJECT_KIND, subject_key=OuterRef("number")
    )
    is_undated = ~Q(state__iexact="closed") | Q(state_changed_at=None)
    orders = PurchaseOrder.objects.filter(
        ~queries.CLOSED | Q(state_changed_at__gte=since) | Q(is_undated, updated_at__gte=since),
        # An answer from outside moves the state on, or makes a revision.
        ~Q(state="New", revision=1) | queries.has_any(submitted),
        leaves_by__gte=since - LEFT_AFTER,
        account__in=pool.accounts,
    )
    return {pk: _Order(*rest) for pk, *rest in orders.values_list("pk", *_Order._fields)}


def _plain(orders: dict[int, _Order]) -> dict[int, tuple[int, Sent]]:
    """By submission, the POs to which nothing has happened but one confirmed answer."""
    long_ago = timezone.now() - LEFT_AFTER
    untouched = {
        (order.account, order.number): pk
        for pk, order in orders.items()
        if order.revision == 1 and not (order.received_eaches or order.closed_at)
        if order.window_end and order.window_end > long_ago
    }
    submissions = Submission.objects.filter(subject_key__in={number for _, number in untouched})
    by_order = defaultdict(list)
    for pk, account, kind, number, *sent in submissions.values_list(
        "pk", "account", "subject_kind", "subject_key", *Sent._fields
    ):
        if kind == SUBJECT_KIND and (order := untouched.get((account, number))):
            by_order[order].append((pk, Sent(*sent)))
    return {
        pk: (order, only)
        for order, ((pk, only), *more) in by_order.items()
        if not more and only.state == State.CONFIRMED
    }


def _summed(plain: dict[int, tuple[int, Sent]], counts: list[datetime]) -> Iterator[Found]:
    """Those that left between the same two counts hold stock alike, so their lines add up."""
    alike = defaultdict(list)
    for submission, (_, sent) in plain.items():
        alike[bisect.bisect_left(counts, sent.sent_at or sent.created_at)].append(submission)
    sums = [Sum(Cast(part, BigIntegerField()) * F("eaches_per_unit")) for part in _PARTS]
    # For a join, PostgreSQL would read every line there is.
    line = Line.objects.filter(pk=OuterRef("line")).order_by()
    names = [Subquery(line.values(name)) for name in ("asin", "vendor_product_id")]
    for submissions in alike.values():
        answers = Answer.objects.filter(submission__in=submissions, eaches_per_unit__gt=0)
        groups = answers.values_list(*names, "backordered_on")
        for asin, product_id, day, *eaches in groups.annotate(now=sums[0], later=sums[1]):
            accepted, backordered = map(int, eaches)
            given = Given(plain[submissions[0]][1], accepted, backordered, day)
            yield None, asin, product_id, History(accepted + backordered, ours=[given])


def _lines(
    orders: Collection[int], catalogue: Catalogue, products: Collection[int] | None
) -> QuerySet[Line]:
    lines = Line.objects.filter(order__in=list(orders)).order_by()
    if products is None:
        return lines
    wanted = set(products)
    keys = [
        pk
        for pk, *names in lines.values_list("pk", "asin", "vendor_product_id")
        if (match := catalogue.match(*names)) and match.product_id in wanted
    ]
    return Line.objects.filter(pk__in=keys).order_by()


def _given(lines: list[int]) -> dict[int, list[Given]]:
    answers = Answer.objects.filter(line__in=lines)
    fields = ["submission", "line", "accepted", "backordered", "backordered_on", "eaches_per_unit"]
    rows = [row for row in answers.values_list(*fields) if row[0]]
    submissions = Submission.objects.filter(pk__in={row[0] for row in rows})
    sent = {pk: Sent(*rest) for pk, *rest in submissions.values_list("pk", *Sent._fields)}
    given = defaultdict(list)
    for submission, line, accepted, backordered, day, size in sorted(rows):
        if size and submission in sent and sent[submission].state not in states.VOID:
            given[line].append(Given(sent[submission], accepted * size, backordered * size, day))
    return given


def _histories(orders: dict[int, _Order], lines: QuerySet[Line]) -> Iterator[Found]:
    rows = list(lines.values_list(*_LINE_FIELDS, named=True))
    given = _given([row.pk for row in rows])
    closed = {pk: order.closed_at for pk, order in orders.items()}
    for row in rows:
        if not (row.record_answered or row.outside_revision or row.pk in given):
            continue
        order, size = orders[row.order], eaches_per_unit(row.unit, row.unit_size) or 0
        ordered, received = max(row.amount or 0, 0) * size, row.received_eaches or 0
        # A PO that reads "acknowledged", with no record to say how, may be accepted in full.
        is_unread = row.outside_revision and not row.record_answered
        is_vague = is_unread or (row.record_answered and row.record_accepted is None)
        recorded = ordered if is_vague else (row.record_accepted or 0) * size
        if 0 < row.outside_revision < row.revision and row.outside_eaches is not None:
            recorded = row.outside_eaches  # the case size may have changed since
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
