"""The figures of `acknowledged` that the database works out itself, for many lines at once.

Lists filter by them, and charts and stock add them up, over far more lines than a page could
load. tests/vendor_orders/quantities/test_sql_agrees.py checks each against `acknowledged`.
"""

from collections.abc import Collection, Iterator

from django.db.models import (
    BigIntegerField,
    Case,
    Exists,
    F,
    OuterRef,
    QuerySet,
    Subquery,
    Sum,
    When,
)
from django.db.models.functions import Cast, Greatest, Least

from sellerhub.outbox import states
from sellerhub.spapi.vendor_shapes import CASES
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Answer, Line

# Expressions over a Line. Each is NULL if unknown. A unit other than cases counts as one each.
_SIZE = Cast(Case(When(unit=CASES, then="unit_size"), default=1), BigIntegerField())
ORDERED_EACHES = Greatest("amount", 0) * _SIZE
CONFIRMED_EACHES = Case(
    When(record_accepted__gte=0, then=Least("record_accepted", Greatest("amount", 0)) * _SIZE)
)
_NOT_CONFIRMED = ORDERED_EACHES - CONFIRMED_EACHES
# Only for a line with a known accepted amount. What Amazon added since is open, not rejected.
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


def waiting_lines() -> QuerySet[Line]:
    """The lines with no answer since Amazon last changed them, whether or not their PO is open."""
    answered = Answer.objects.filter(
        line=OuterRef("pk"), submission__revision__gte=OuterRef("revision")
    ).exclude(submission__state__in=states.VOID)
    waiting = Line.objects.filter(~Exists(answered), outside_revision__lt=F("revision"))
    return waiting.exclude(amount__lte=0)


def summed_answers(submission_ids: Collection[int]) -> Iterator[tuple[str, str, LineAnswer]]:
    """The eaches that these submissions promise, by ASIN, product id and backorder date."""
    sums = {
        f"{part}_eaches": Sum(Cast(part, BigIntegerField()) * F("eaches_per_unit"))
        for part in ("accepted", "backordered")
    }
    # Subqueries, because for a join PostgreSQL would read every line there is.
    line = Line.objects.filter(pk=OuterRef("line")).order_by()
    codes = [Subquery(line.values(name)) for name in ("asin", "vendor_product_id")]
    answers = Answer.objects.filter(submission__in=submission_ids, eaches_per_unit__gt=0)
    groups = answers.values_list(*codes, "backordered_on").annotate(**sums)
    for asin, product_id, day, accepted, backordered in groups:
        total = LineAnswer(accepted=int(accepted), backordered=int(backordered), backordered_on=day)
        yield asin, product_id, total
