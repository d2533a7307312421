"""Finding the acknowledged lines that may still reserve stock."""

import bisect
import functools
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import BooleanField, Count, ExpressionWrapper, OuterRef, Q, QuerySet
from django.utils import timezone

from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.vendor_shapes import EACHES
from vendor_orders import queries
from vendor_orders.models import Line, Pool, Product, PurchaseOrder
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.products.matching import Catalogue
from vendor_orders.quantities import answers, sql
from vendor_orders.quantities.acknowledged import AcknowledgedEaches, LineRow
from vendor_orders.quantities.answers import SentAnswer, SubmissionRow
from vendor_orders.quantities.shipped import ASSUME_SHIPPED_AFTER, departures_by_line
from vendor_orders.stock.reservations import OrderProgress

PromisedLine = tuple[AcknowledgedEaches, OrderProgress]
# Goods for a delivery window leave before it opens: at most this long, it is assumed.
LONGEST_TRANSIT = timedelta(days=7)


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
    window_start: datetime | None
    window_kind: str
    has_shipped: bool

    @property
    def closed_at(self) -> datetime | None:
        """When the PO was closed, if it was.

        If only its status says closed, `state_changed_at` is still that of an earlier state.
        """
        if self.state.lower() == "closed":
            return self.state_changed_at or self.updated_at
        return self.updated_at if self.record_closed else None

    @property
    def progress(self) -> OrderProgress:
        window_end = self.window_end or self.ordered_at
        transit = LONGEST_TRANSIT if self.window_kind == "delivery" else timedelta()
        return OrderProgress(
            window_end,
            self.state_changed_at,
            self.closed_at,
            self.record_closed,
            leaves_from=self.window_start and self.window_start - transit,
        )


def read(
    pool: Pool, catalogue: Catalogue, earliest: datetime, products: Collection[int] | None
) -> Iterator[PromisedLine]:
    """Yield these products' lines one by one. With None, yield all products' lines.

    In that case, POs with one confirmed acknowledgement and no change since are summed, which is
    much quicker. Stock levels older than `earliest` are ignored.
    """
    counted = Product.objects.filter(pool=pool, counted_at__isnull=False)
    counted = counted if products is None else counted.filter(pk__in=products)
    times = dict(counted.values_list("counted_at").annotate(Count("pk")))
    usual = max(max(times, key=times.__getitem__, default=timezone.now()), earliest)
    orders = _orders(pool, usual)
    plain = _plain(orders) if orders and products is None else {}
    yield from _summed(plain, sorted(filter(None, times)))
    if others := orders.keys() - {order for order, _ in plain.values()}:
        yield from _one_by_one(orders, _lines(others, catalogue, products))
    # A product with an older stock level also needs the POs that had not left by that time.
    if (oldest := max(min(times, default=usual), earliest)) < usual:
        earlier = {pk: one for pk, one in _orders(pool, oldest).items() if pk not in orders}
        older = set(counted.filter(counted_at__lt=usual).values_list("pk", flat=True))
        yield from _one_by_one(earlier, _lines(earlier, catalogue, older))


@functools.cache  # building it takes longer than running it
def _maybe_acknowledged() -> QuerySet[PurchaseOrder]:
    submitted = Submission.objects.filter(
        account=OuterRef("account"), subject_kind=SUBJECT_KIND, subject_key=OuterRef("number")
    )
    # Acknowledging in Vendor Central changes the state, or makes a revision.
    orders = PurchaseOrder.objects.filter(~Q(state="New", revision=1) | queries.has_any(submitted))
    return orders.annotate(has_shipped=ExpressionWrapper(queries.has_shipped(), BooleanField()))


def _orders(pool: Pool, since: datetime) -> dict[int, _Order]:
    """The POs that may be acknowledged, and whose goods had not all left by `since`."""
    is_undated = ~Q(state__iexact="closed") | Q(state_changed_at=None)
    orders = _maybe_acknowledged().filter(
        ~queries.CLOSED | Q(state_changed_at__gte=since) | Q(is_undated, updated_at__gte=since),
        queries.leaves_after(since),
        account__in=pool.accounts,
    )
    return {pk: _Order(*rest) for pk, *rest in orders.values_list("pk", *_Order._fields)}


def _plain(orders: dict[int, _Order]) -> dict[int, tuple[int, SubmissionRow]]:
    """By submission id, the POs to which nothing has happened but one confirmed submission."""
    long_ago = timezone.now() - ASSUME_SHIPPED_AFTER
    untouched = {
        (order.account, order.number): pk
        for pk, order in orders.items()
        if order.revision == 1
        and not (order.has_shipped or order.received_eaches or order.closed_at)
        if order.window_end and order.window_end > long_ago
    }
    submissions = Submission.objects.filter(subject_key__in={number for _, number in untouched})
    by_order = defaultdict(list)
    for pk, account, kind, number, *sent in submissions.values_list(
        "pk", "account", "subject_kind", "subject_key", *SubmissionRow._fields
    ):
        if kind == SUBJECT_KIND and (order := untouched.get((account, number))):
            by_order[order].append((pk, SubmissionRow(*sent)))
    return {
        pk: (order, only)
        for order, ((pk, only), *more) in by_order.items()
        if not more and only.state == State.CONFIRMED
    }


def _summed(
    plain: dict[int, tuple[int, SubmissionRow]], stock_times: list[datetime]
) -> Iterator[PromisedLine]:
    """One line for each product's total, as if a single PO had ordered it.

    Answers that were sent between the same two stock files reserve stock alike, so they add up.
    """
    alike = defaultdict(list)
    for pk, (_, submission) in plain.items():
        sent_at = submission.sent_at or submission.created_at
        alike[bisect.bisect_left(stock_times, sent_at)].append(pk)
    for submission_ids in alike.values():
        _, submission = plain[submission_ids[0]]
        for asin, product_id, total in sql.summed_answers(submission_ids):
            line = LineRow(None, asin, product_id, total.promised, EACHES)
            answer = SentAnswer(total, case_size=1, line_revision=0, submission=submission)
            yield AcknowledgedEaches(line, [answer]), OrderProgress()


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


def _one_by_one(orders: dict[int, _Order], lines: QuerySet[Line]) -> Iterator[PromisedLine]:
    rows = [
        (order, LineRow(*rest)) for order, *rest in lines.values_list("order", *LineRow._fields)
    ]
    stored = answers.by_line([line.pk for _, line in rows if line.pk])
    departures = departures_by_line([line.pk or 0 for pk, line in rows if orders[pk].has_shipped])
    progress = {pk: order.progress for pk, order in orders.items()}
    for order, line in rows:
        sent, departed = stored[line.pk or 0].sent, departures.get(line.pk or 0, ())
        is_answered = line.record_answered or line.outside_revision
        if is_answered or departed or any(one.case_size for one in sent):
            yield AcknowledgedEaches(line, sent, departures=departed), progress[order]
