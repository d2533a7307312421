"""The webhook messages that tell shipping software to hold or release an order."""

from collections.abc import Iterable, Iterator

from seller_orders.case_outcomes import SHIPPABLE
from seller_orders.facts import TO_SHIP
from seller_orders.models import Case
from sellerhub.webhooks import events
from sellerhub.webhooks.models import Delivery, DeliveryQuerySet
from sellerhub.webhooks.topics import Event, Stream, Topic

HOLD, RELEASE, CLOSED = "order.hold", "order.release", "order.closed"
STREAM = Stream(
    job="shipping-webhooks",
    alert_kind="webhook_failing",
    failure="is not accepting holds and releases, so it may ship a stopped order.",
    page="shipping-software",
    is_urgent=True,
)


def announce(cases: Iterable[Case]) -> None:
    """Queue each case's current state, replacing undelivered messages about its order."""
    events.emit(TOPIC.name, map(_event, cases))


def deliveries() -> DeliveryQuerySet:
    # Not by job, because SQLite would then prefer that index to the one on the order's id.
    return Delivery.objects.filter(event__in=TOPIC.types)


def _open_cases() -> Iterator[Event]:
    return map(_event, Case.objects.open().for_display())


def _type(case: Case) -> str:
    """Choose the event type. A cancelled order is never released, which would mean "ship it"."""
    if case.is_open:
        return HOLD
    return RELEASE if case.outcome in SHIPPABLE and case.order.status in TO_SHIP else CLOSED


def _event(case: Case) -> Event:
    why = ("held" if case.is_hold_alone else "requested") if case.is_open else str(case.outcome)
    left_out = [{"order_item_id": one.item_id, "sku": one.sku} for one in case.order.left_out]
    data = {"order_id": case.order.order_id, "reason": why, "leave_out": left_out}
    return Event(case.order.subject, data, _type(case))


TOPIC = Topic(
    name="holds",
    label="An order is held, released or closed",
    types=(HOLD, RELEASE, CLOSED),
    stream=STREAM,
    latest_only=True,  # a release that was retried after a later hold would let the parcel go
    backlog=_open_cases,
)
