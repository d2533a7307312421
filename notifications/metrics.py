"""Prometheus metrics for the inbox and the queues."""

from collections.abc import Iterator

from django.db.models import Count, Min
from prometheus_client import Metric

from notifications.models import Notification, Queue
from sellerhub.upkeep.metrics_registry import gauge, seconds_since

State = Notification.State
LATEST = 100
_NOT_APPLIED = [state for state in State.values if state != State.APPLIED]


def _inbox() -> Iterator[Metric]:
    waiting = Notification.objects.filter(state__in=_NOT_APPLIED, dismissed=False)
    found = dict(waiting.values_list("state").annotate(Count("pk")))
    yield gauge(
        "inbox_backlog",
        "Stored messages that are neither applied nor dismissed.",
        {(state,): found.get(state, 0) for state in _NOT_APPLIED},
        ["state"],
    )
    oldest = waiting.filter(state=State.PENDING).aggregate(at=Min("received_at"))["at"]
    yield gauge(
        "inbox_lag_seconds", "The age of the oldest pending message.", {(): seconds_since(oldest)}
    )
    latest = Notification.objects.order_by("-pk").values_list("event_time", "received_at")[:LATEST]
    delays = sorted(max((stored - at).total_seconds(), 0) for at, stored in latest if at)
    yield gauge(
        "delivery_lag_seconds",
        f"From an event to its being stored: the median of the last {LATEST} messages.",
        {(): delays[len(delays) // 2]} if delays else {},
    )


def _queues() -> Iterator[Metric]:
    yield gauge(
        "queue_lag_seconds",
        "Since the queue was last read, or else added.",
        {
            (str(queue), queue.region): seconds_since(queue.last_success_at or queue.created_at)
            for queue in Queue.objects.filter(active=True)
        },
        ["queue", "region"],
    )


SOURCES = (_inbox, _queues)
