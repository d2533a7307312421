"""Where a PO stands, worked out in the query so that lists can filter by it."""

from django.db.models import (
    BigIntegerField,
    BooleanField,
    Case,
    Exists,
    ExpressionWrapper,
    F,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    When,
)
from django.db.models.functions import Cast, Greatest, Least
from django.db.models.lookups import IsNull

from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.spapi.vendor_shapes import CASES
from sellerhub.ui import searching
from sellerhub.ui.filters import matching
from vendor_orders.models import Answer, Line, PurchaseOrder
from vendor_orders.models.orders import SUBJECT_KIND
from vendor_orders.products.sku_search import orders_with_part_of_sku, orders_with_sku

CLOSED = Q(record_closed=True) | Q(state__iexact="closed")
# For a line. Each is NULL if it is unknown.
_SIZE = Cast(Case(When(unit=CASES, then="unit_size"), default=1), BigIntegerField())
ORDERED_EACHES = Greatest("amount", 0) * _SIZE
CONFIRMED_EACHES = Case(
    When(record_accepted__gte=0, then=Least("record_accepted", Greatest("amount", 0)) * _SIZE)
)
_NOT_CONFIRMED = ORDERED_EACHES - CONFIRMED_EACHES
# For a line with a known accepted amount. Units that Amazon added after the answer are open.
REJECTED_EACHES = Case(
    When(record_rejected__gte=0, then=Least(F("record_rejected") * _SIZE, _NOT_CONFIRMED)),
    When(record_fully_accepted=True, then=0),
    # Amazon left the rejected amount out, so it is the rest of what was ordered at the time.
    When(
        reordered_at__gte=F("record_newest_at"),
        eaches_before__isnull=False,
        then=Greatest(Least(F("eaches_before") - CONFIRMED_EACHES, _NOT_CONFIRMED), 0),
    ),
    default=_NOT_CONFIRMED,
    output_field=BigIntegerField(),
)


def _last_answer_in(*wanted: State) -> Q:
    """The first test is an index's, and spares the second for all but a few POs."""
    such = Submission.objects.filter(subject_kind=SUBJECT_KIND, state__in=wanted)
    return Q(number__in=such.values("subject_key"), answer_state__in=wanted)


STAGES = {
    "to-answer": ("Needs an answer", Q(may_need_answer=True, needs_answer=True)),
    "on-its-way": ("On its way", _last_answer_in(*states.UNDER_WAY)),
    "trouble": ("Needs a look", _last_answer_in(*states.IN_DOUBT, *states.VOID)),
    "answered": ("Answered", Q(needs_answer=False, line_count__gt=0) & ~CLOSED),
    "closed": ("Closed", CLOSED),
}


def waiting_lines() -> QuerySet[Line]:
    """Those with no answer since Amazon last changed them, whether or not their PO is open."""
    answered = Answer.objects.filter(
        line=OuterRef("pk"), submission__revision__gte=OuterRef("revision")
    ).exclude(submission__state__in=states.VOID)
    waiting = Line.objects.filter(~Exists(answered), outside_revision__lt=F("revision"))
    return waiting.exclude(amount__lte=0)


def has_any(rows: QuerySet) -> Q:
    """EXISTS, in a form that PostgreSQL cannot answer by going through the whole table."""
    return Q(IsNull(Subquery(rows.order_by().values("pk")[:1]), False))


def _needs_answer() -> Q:
    return Q(may_need_answer=True) & has_any(waiting_lines().filter(order=OuterRef("pk")))


def unanswered() -> QuerySet[PurchaseOrder]:
    return PurchaseOrder.objects.filter(_needs_answer())


def staged() -> QuerySet[PurchaseOrder]:
    """POs with `needs_answer`, and the `answer_state` of the last submission that matters."""
    last = (
        Submission.objects.filter(
            account=OuterRef("account"), subject_kind=SUBJECT_KIND, subject_key=OuterRef("number")
        )
        .exclude(state__in=states.VOID, dismissed_at__isnull=False)
        .order_by("-previous")  # as by key, but in the order of the subject's own index
    )
    return (
        PurchaseOrder.objects.select_related("account")
        .defer("raw")
        .annotate(
            needs_answer=ExpressionWrapper(_needs_answer(), BooleanField()),
            answer_state=Subquery(last.values("state")[:1]),
        )
    )


def to_answer() -> QuerySet[PurchaseOrder]:
    soonest = F("answer_due_at").asc(nulls_last=True)
    return staged().filter(_needs_answer()).order_by(soonest, "pk")


def naming(text: str) -> Q:
    """The POs that have this whole number, ship-to, SKU, ASIN or product id."""
    lines = Line.objects.filter(searching.exactly(text, "asin", "vendor_product_id")).order_by()
    by_line = _orders_of(lines) | orders_with_sku(text)
    return searching.exactly(text, "number", "ship_to") | Q(pk__in=by_line)


def _orders_of(lines: QuerySet[Line]) -> set[int]:
    # As a subquery beside an OR, PostgreSQL would read every PO.
    return set(lines.values_list("order", flat=True))


def search(orders: QuerySet[PurchaseOrder], text: str) -> QuerySet[PurchaseOrder]:
    if (found := orders.filter(naming(text))).exists():
        return found
    lines = searching.latest(Line.objects.order_by())
    by_line = _orders_of(lines.filter(matching(text, "asin", "vendor_product_id")))
    by_line |= orders_with_part_of_sku(text, lines)
    return searching.latest(orders).filter(matching(text, "number", "ship_to") | Q(pk__in=by_line))


def stage_of(order: PurchaseOrder) -> tuple[str, str]:
    """The words and the tone for a PO from `staged`."""
    state, needs_answer = order.answer_state, order.needs_answer  # type: ignore[attr-defined]
    is_settled = state in (None, *states.SETTLED)
    if order.is_closed and (is_settled or state in states.VOID):
        return "Closed", ""
    if is_settled and needs_answer:
        return (
            "Changed, answer again" if state or order.is_past_new else "Needs an answer"
        ), "warn"
    if state:
        return str(State(state).label), states.TONES.get(state, "")
    if not order.line_count:
        return "No lines known", ""
    return ("Answered elsewhere" if order.ordered_eaches != 0 else "Cancelled"), ""
