"""Alerts and health checks for the way in."""

from datetime import timedelta

from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone

from notifications.models import Notification, Queue
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.console import health
from sellerhub.console.registry import Check
from sellerhub.staff.subjects import Subject
from sellerhub.ui.words import count

State = Notification.State
TROUBLES = (State.FAILED, State.UNREADABLE, State.UNMATCHED)
LONG_PENDING = timedelta(minutes=5)

_TEXTS = {
    State.FAILED: "{} could not be applied.",
    State.UNREADABLE: "{} could not be read.",
    State.UNMATCHED: "{} matched no account: add the account, or give it its seller id.",
    State.PENDING: "{} waited more than 5 minutes to be applied.",
}


def refresh_alerts() -> None:
    troubled = Notification.objects.filter(
        Q(state__in=TROUBLES, dismissed=False)
        | Q(state=State.PENDING, received_at__lt=timezone.now() - LONG_PENDING)
    )
    reconcile(
        "inbox",
        (
            Cause(
                Subject(None, "inbox", state),
                _TEXTS[State(state)].format(count(total, "message")),
                f"{reverse('inbox')}?state={state}",
            )
            for state, total in troubled.values_list("state").annotate(Count("pk"))
        ),
    )
    reconcile(
        "queue_failing",
        (
            Cause(queue.subject, queue.last_error, reverse("connections"))
            for queue in Queue.objects.filter(active=True).exclude(last_error="")
        ),
    )


def queue_checks() -> list[Check]:
    return [
        Check(
            label=f"Read the queue {queue}",
            last_success_at=queue.last_success_at,
            error=queue.last_error,
            is_stale=bool(queue.last_error and not queue.last_success_at)
            or health.is_overdue(
                queue.last_success_at or queue.created_at,
                every=timedelta(minutes=1),
                by_sync=queue.by_sync,
            ),
        )
        for queue in Queue.objects.filter(active=True).order_by("pk")
    ]
