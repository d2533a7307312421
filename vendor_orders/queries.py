"""Queries over POs: their stage, which need acknowledging, and search."""

import functools
from datetime import datetime

from django.db.models import (
    BooleanField,
    ExpressionWrapper,
    F,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
)
from django.db.models.lookups import IsNull
from django.utils import timezone

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.ui import searching
from sellerhub.ui.filters import matching
from vendor_orders.models import Departure, Line, PurchaseOrder
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.products.sku_search import orders_with_part_of_sku, orders_with_sku
from vendor_orders.quantities import sql
from vendor_orders.quantities.shipped import ASSUME_SHIPPED_AFTER, REST_EXPECTED_FOR

CLOSED = Q(record_closed=True) | Q(state__iexact="closed")


def _last_answer_in(*wanted: State) -> Q:
    """Select the POs whose last submission is in one of these states.

    The first condition uses an index, so the second is worked out for only a few POs.
    """
    such = Submission.objects.filter(subject_kind=SUBJECT_KIND, state__in=wanted)
    return Q(number__in=such.values("subject_key"), answer_state__in=wanted)


STAGES = {
    "to-answer": ("To acknowledge", Q(may_need_answer=True, needs_answer=True)),
    "on-its-way": ("Sending", _last_answer_in(*states.UNDER_WAY)),
    "trouble": ("Needs a look", _last_answer_in(*states.IN_DOUBT, *states.VOID)),
    "answered": ("Acknowledged", Q(needs_answer=False, line_count__gt=0) & ~CLOSED),
    "closed": ("Closed", CLOSED),
}


def has_any(rows: QuerySet) -> Q:
    """EXISTS, in a form that PostgreSQL cannot answer by going through the whole table."""
    return Q(IsNull(Subquery(rows.order_by().values("pk")[:1]), False))


@functools.cache
def has_shipped() -> Q:
    """Select the POs with a departure, or with an ASN quantity from a PO export."""
    departed = Departure.objects.filter(line__order=OuterRef("pk"))
    return has_any(departed) | has_any(Line.objects.filter(order=OuterRef("pk"), asn_eaches__gt=0))


def leaves_after(moment: datetime) -> Q:
    """Select the POs whose goods cannot be assumed to have left by then."""
    is_recent = Q(leaves_by__gte=moment - ASSUME_SHIPPED_AFTER)
    return Q(is_recent | has_shipped(), leaves_by__gte=moment - REST_EXPECTED_FOR)


def may_be_unshipped() -> Q:
    """Select the open POs that may have units left to ship."""
    return ~CLOSED & leaves_after(timezone.now())


@functools.cache
def _needs_answer() -> Q:
    """Select the open POs that have a line waiting for an answer."""
    return Q(may_need_answer=True) & has_any(sql.waiting_lines().filter(order=OuterRef("pk")))


@functools.cache  # every page counts them, and building this takes longer than running it
def _unacknowledged() -> QuerySet[PurchaseOrder]:
    return PurchaseOrder.objects.filter(_needs_answer())


def unacknowledged() -> QuerySet[PurchaseOrder]:
    return _unacknowledged().all()


def with_stage() -> QuerySet[PurchaseOrder]:
    """All POs, annotated with `needs_answer` and their last submission's `answer_state`.

    A refused or withdrawn submission that a person has dismissed is ignored.
    """
    last = (
        Submission.objects.filter(
            account=OuterRef("account"), subject_kind=SUBJECT_KIND, subject_key=OuterRef("number")
        )
        .exclude(state__in=states.VOID, dismissed_at__isnull=False)
        .order_by("-previous")  # the same order as by id, but served by the subject's index
    )
    return (
        PurchaseOrder.objects.select_related("account")
        .defer("raw")
        .annotate(
            needs_answer=ExpressionWrapper(_needs_answer(), BooleanField()),
            answer_state=Subquery(last.values("state")[:1]),
        )
    )


def to_acknowledge() -> QuerySet[PurchaseOrder]:
    """The POs that need acknowledging, with their stage, the soonest due first."""
    soonest = F("answer_due_at").asc(nulls_last=True)
    return with_stage().filter(_needs_answer()).order_by(soonest, "pk")


def with_exact_id(text: str) -> Q:
    """The POs that have this whole number, ship-to, SKU, ASIN or product id."""
    lines = Line.objects.filter(searching.exactly(text, "asin", "vendor_product_id")).order_by()
    by_line = _orders_of(lines) | orders_with_sku(text)
    return searching.exactly(text, "number", "ship_to") | Q(pk__in=by_line)


def _orders_of(lines: QuerySet[Line]) -> set[int]:
    # As a subquery beside an OR, PostgreSQL would read every PO.
    return set(lines.values_list("order", flat=True))


def search(orders: QuerySet[PurchaseOrder], text: str) -> QuerySet[PurchaseOrder]:
    """Find POs by a whole id, or else by part of one among the latest POs."""
    if (found := orders.filter(with_exact_id(text))).exists():
        return found
    lines = searching.latest(Line.objects.order_by())
    by_line = _orders_of(lines.filter(matching(text, "asin", "vendor_product_id")))
    by_line |= orders_with_part_of_sku(text, lines)
    return searching.latest(orders).filter(matching(text, "number", "ship_to") | Q(pk__in=by_line))


def recent_vendor_codes() -> set[str]:
    """The vendor codes of the latest POs."""
    codes = searching.latest(PurchaseOrder.objects.order_by()).values_list("vendor_code", flat=True)
    return set(codes.distinct()) - {""}


def stage_of(order: PurchaseOrder) -> tuple[str, str]:
    """The label and the badge's tone for a PO from `with_stage`."""
    state, needs_answer = order.answer_state, order.needs_answer  # type: ignore[attr-defined]
    is_settled = state in (None, *states.COMPLETED)
    if order.is_closed and (is_settled or state in states.VOID):
        return "Closed", ""
    if is_settled and needs_answer:
        return (
            "Changed, acknowledge again" if state or order.is_past_new else "To acknowledge"
        ), "warn"
    if state:
        return str(State(state).label), states.TONES.get(state, "")
    if not order.line_count:
        return "No lines known", ""
    return ("Acknowledged in Vendor Central" if order.ordered_eaches != 0 else "Cancelled"), ""
