"""How POs turned out by Amazon's record, for Performance and the list of the rows behind it."""

from collections.abc import Callable

from django.db.models import F, OuterRef, Q, QuerySet
from django.utils import timezone

from vendor_orders import queries
from vendor_orders.line_values import FIRST_ANSWER_WITHIN
from vendor_orders.models import Line
from vendor_orders.models.lines import CUT_SHORT
from vendor_orders.quantities import sql

HAS_SHORT_LINES = Q(confirmed_eaches__lt=F("answered_eaches"))


def short_lines() -> QuerySet[Line]:
    """The lines of which Amazon shows less accepted than ordered."""
    return Line.objects.filter(CUT_SHORT, record_accepted__gte=0).order_by()


def is_overdue() -> Q:
    return Q(answered_eaches=None, ordered_at__lt=timezone.now() - FIRST_ANSWER_WITHIN)


def _has_rejected() -> Q:
    lines = short_lines().alias(rejected=sql.REJECTED_EACHES)
    return HAS_SHORT_LINES & queries.has_any(lines.filter(order=OuterRef("pk"), rejected__gt=0))


def _was_late() -> Q:
    return (Q(was_on_time=False) | is_overdue()) & ~Q(ordered_eaches=0)


FILTERS: dict[str, tuple[str, Callable[[], Q]]] = {
    "rejected": ("Some rejected", _has_rejected),
    "late": ("Not acknowledged in time", _was_late),
    "unreceived": ("Not all received", lambda: Q(received_eaches__lt=F("confirmed_eaches"))),
}
