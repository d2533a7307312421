"""What a PO's row says about its lines, so that a long history slows no page."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, time

from django.utils import timezone

from vendor_orders.line_values import FIRST_ANSWER_WITHIN, LineAnswer
from vendor_orders.models import Line, PurchaseOrder

FIELDS = [
    *["may_need_answer", "leaves_by", "was_on_time"],
    *["answered_eaches", "confirmed_eaches", "received_eaches"],
]
LARGEST_TOTAL = 2**48  # so that a week's add up within 64 bits
_NEVER = datetime(9000, 1, 1, tzinfo=UTC)


def refresh(order: PurchaseOrder, lines: Sequence[Line], settled: Mapping[int, int]) -> None:
    """`settled` has, by line, the revision of our last answer that can no longer fail.

    Leaving a line out of it is safe: `stages` then looks at the PO's answers itself.
    """
    open_lines = [line for line in lines if not line.is_cancelled]
    order.may_need_answer = not order.is_closed and any(
        max(line.outside_revision, settled.get(line.pk, 0)) < line.revision for line in open_lines
    )
    if lines:
        planned = order.window_end or order.ordered_at or _NEVER
        _extend(order, [planned, *(line.outside_at for line in lines)])
    answered = [line for line in open_lines if line.record_answered and line.amount]
    order.answered_eaches = _total(line.ordered.eaches for line in answered) if answered else None
    order.confirmed_eaches = _total(
        line.eaches(min(max(line.record_accepted or 0, 0), line.amount or 0)) for line in answered
    )
    order.received_eaches = _total(line.received_eaches for line in answered)
    first = min(filter(None, (line.first_answered_at for line in answered)), default=None)
    placed = order.ordered_at
    order.was_on_time = first - placed <= FIRST_ANSWER_WITHIN if first and placed else None


def note_answers(order: PurchaseOrder, answers: Iterable[LineAnswer]) -> None:
    """Goods may leave after their window if they are answered late, or backordered."""
    days = filter(None, (answer.backordered_on for answer in answers))
    if _extend(order, [timezone.now(), *(datetime.combine(day, time.max, UTC) for day in days)]):
        order.save(update_fields=["leaves_by"])


def _extend(order: PurchaseOrder, moments: Iterable[datetime | None]) -> bool:
    before = order.leaves_by
    order.leaves_by = max(filter(None, [before, *moments]))
    return order.leaves_by != before


def _total(eaches: Iterable[int | None]) -> int:
    return min(max(sum(filter(None, eaches)), 0), LARGEST_TOTAL)
