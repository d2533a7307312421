"""The `po.created`, `po.changed` and `po.acknowledged` events for webhooks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sellerhub.bulk import Among
from sellerhub.outbox.models import Submission
from sellerhub.webhooks import events
from sellerhub.webhooks.events import Event
from vendor_orders.models import PurchaseOrder, Revision

CREATED, CHANGED, ACKNOWLEDGED = "po.created", "po.changed", "po.acknowledged"


class _Before(NamedTuple):
    revision: int
    is_closed: bool
    # It was already acknowledged when first read, and its status has yet to say how.
    has_old_answer: bool


class Watch:
    """Notes how some locked POs stand, so that `announce` can emit what has happened since.

    A PO that is closed when first seen is history, and emits nothing.
    """

    def __init__(self, orders: Iterable[PurchaseOrder]) -> None:
        self._orders = [
            (one, _Before(one.revision, one.is_closed, _has_old_answer(one))) for one in orders
        ]

    def announce(self) -> None:
        """Call this after the POs and their revisions are saved, in the same transaction."""
        revised = [one.pk for one, was in self._orders if 0 < was.revision < one.revision]
        revisions = Revision.objects.filter(Among("order_id", revised)) if revised else []
        for name, happened in self.news(revisions).items():
            if happened:
                events.emit(name, happened)

    def news(self, revisions: Iterable[Revision]) -> dict[str, list[Event]]:
        """What has happened since, by the event's name. `revisions` include the new ones."""
        created, changed, acknowledged = [], [], []
        by_order = defaultdict(list)
        for revision in revisions:
            by_order[revision.order_id].append(revision)
        for order, before in self._orders:
            if not before.revision:
                created += [_event(order)] if order.revision and not order.is_closed else []
                continue
            new = [one.changes for one in by_order[order.pk] if one.number > before.revision]
            answers = [one for one in new if one and one[0]["what"] == "answer"]
            terms = [one for one in new if one not in answers]
            if answers and not before.has_old_answer:
                acknowledged.append(_event(order, via="vendor_central"))
            if order.is_closed != before.is_closed or (terms and not order.is_closed):
                changed.append(_event(order, changes=[one for each in terms for one in each]))
        return {CREATED: created, ACKNOWLEDGED: acknowledged, CHANGED: changed}


def _has_old_answer(order: PurchaseOrder) -> bool:
    return not (order.may_need_answer or order.record_read_at or order.is_from_export)


def open_orders() -> Iterator[Event]:
    """A `po.created` for every open PO, for a webhook that has not heard of them."""
    known = PurchaseOrder.objects.filter(revision__gt=0, record_closed=False)
    return map(_event, known.exclude(state__iexact="closed").defer("raw").order_by("pk"))


def confirmed(submissions: Sequence[Submission]) -> Iterator[Event]:
    """A `po.acknowledged` for each of our acknowledgements that Amazon's record now shows."""
    orders = PurchaseOrder.objects.filter(number__in=[one.subject_key for one in submissions])
    by_subject = {order.subject: order for order in orders.defer("raw")}
    return (_event(by_subject[one.subject], via="sellerhub") for one in submissions)


def _event(order: PurchaseOrder, **more: Any) -> Event:
    data = {
        "po_number": order.number,
        "revision": order.revision,
        "state": "Closed" if order.is_closed else order.state or None,
        "vendor_code": order.vendor_code or None,
        "ship_to": order.ship_to or None,
        "ordered_at": order.ordered_at,
        "window_start": order.window_start,
        "window_end": order.window_end,
        "acknowledge_by": order.answer_due_at,
        "source": "export" if order.is_from_export else "amazon",
    }
    return Event(order.subject, data | more)
