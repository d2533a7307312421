"""Keeping totals of a PO's lines on the PO's row, so that a long history slows no page."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, time

from django.utils import timezone

from vendor_orders.line_values import FIRST_ANSWER_WITHIN, LineAnswer
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.quantities import acknowledged

FIELDS = [
    *["may_need_answer", "leaves_by", "was_on_time"],
    *["answered_eaches", "confirmed_eaches", "received_eaches"],
]
LARGEST_TOTAL = 2**48  # so that a week's totals add up within 64 bits
_NEVER = datetime(9000, 1, 1, tzinfo=UTC)


def refresh(order: PurchaseOrder, lines: Sequence[Line], final: Mapping[int, int]) -> None:
    """Recalculate the PO's totals in place.

    `final` has, by line id, the revision of our last answer that can no longer fail. Leaving a line
    out is safe: `may_need_answer` stays true, and `queries` then checks the answers itself.
    """
    open_lines = [line for line in lines if not line.is_cancelled]
    order.may_need_answer = not order.is_closed and any(
        acknowledged.needs_answer(line, final.get(line.pk, 0)) for line in lines
    )
    if lines:
        planned = order.window_end or order.ordered_at or _NEVER
        _extend(order, [planned, *(line.outside_at for line in lines)])
    answered = [line for line in open_lines if line.record_answered and line.amount]
    order.answered_eaches = _total(line.ordered.eaches for line in answered) if answered else None
    order.confirmed_eaches = _total(map(acknowledged.confirmed_eaches, answered))
    order.received_eaches = _total(line.received_eaches for line in answered)
    first = min(filter(None, (line.first_answered_at for line in answered)), default=None)
    placed = order.ordered_at
    order.was_on_time = first - placed <= FIRST_ANSWER_WITHIN if first and placed else None


def note_answers(order: PurchaseOrder, answers: Iterable[LineAnswer]) -> None:
    """Extend `leaves_by`: goods leave after their window if acknowledged late or backordered."""
    days = filter(None, (answer.backordered_on for answer in answers))
    if _extend(order, [timezone.now(), *(datetime.combine(day, time.max, UTC) for day in days)]):
        order.save(update_fields=["leaves_by"])


def _extend(order: PurchaseOrder, moments: Iterable[datetime | None]) -> bool:
    before = order.leaves_by
    order.leaves_by = max(filter(None, [before, *moments]))
    return order.leaves_by != before


def _total(eaches: Iterable[int | None]) -> int:
    return min(max(sum(filter(None, eaches)), 0), LARGEST_TOTAL)
