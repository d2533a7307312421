"""Alerts and health checks for the inbox, the queues and expiring client secrets."""

from datetime import timedelta

from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone

from notifications.models import Notification, Queue
from sellerhub import scope
from sellerhub.accounts import expiry
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.dashboard import health
from sellerhub.dashboard.registry import Check
from sellerhub.subjects import Subject
from sellerhub.ui.words import count

State = Notification.State
PROBLEM_STATES = (State.FAILED, State.UNREADABLE, State.UNMATCHED)
INBOX_KIND = "inbox"
QUEUE_KIND = "queue_failing"
SECRET_KIND = "secret_expiry"
LONG_PENDING = timedelta(minutes=5)

_TEXTS = {
    State.FAILED: "{} could not be applied.",
    State.UNREADABLE: "{} could not be read.",
    State.UNMATCHED: "{} matched no account: add the account, or give it its seller id.",
    State.PENDING: "{} waited more than 5 minutes to be applied.",
}


def is_in_use(account_kinds: set[str]) -> bool:
    """Whether to show the Inbox.

    With only vendor accounts, it is hidden until a message arrives.
    """
    ids = scope.visible()  # named, so that the index finds their messages among everyone's
    arrived = Notification.objects if ids is None else Notification.objects.filter(account__in=ids)
    return bool(account_kinds - {"vendor"}) or arrived.exists()


@scope.everything()
def refresh_alerts() -> None:
    """Open or close the alerts for unapplied messages, failing queues and expiring secrets."""
    refresh_secret_alerts()
    unapplied = Notification.objects.filter(
        Q(state__in=PROBLEM_STATES, dismissed=False)
        | Q(state=State.PENDING, received_at__lt=timezone.now() - LONG_PENDING)
    )
    reconcile(
        INBOX_KIND,
        (
            Cause(
                Subject(None, "inbox", state),
                _TEXTS[State(state)].format(count(total, "message")),
                f"{reverse('inbox')}?state={state}",
            )
            for state, total in unapplied.values_list("state").annotate(Count("pk"))
        ),
    )
    reconcile(
        QUEUE_KIND,
        (
            Cause(queue.subject, queue.last_error, reverse("connections"))
            for queue in Queue.objects.filter(active=True).exclude(last_error="")
        ),
    )


def refresh_secret_alerts() -> None:
    reconcile(
        SECRET_KIND,
        (
            Cause(
                Subject(None, "application", one.client_id),
                f"{expiry.in_words(one)} {expiry.FIX}",
                reverse("connections"),
                one.secret_expires_at,
            )
            for one in expiry.expiring()
        ),
    )


def is_behind(queue: Queue) -> bool:
    """Whether the queue has gone unread for too long."""
    since = queue.last_success_at or queue.created_at
    return health.is_overdue(since, every=timedelta(minutes=1), by_sync=queue.by_sync)


def queue_checks() -> list[Check]:
    """Return a health check for each queue that SellerHub reads."""
    return [
        Check(
            label=f"Read the queue {queue}",
            last_success_at=queue.last_success_at,
            error=queue.last_error,
            is_stale=bool(queue.last_error and not queue.last_success_at) or is_behind(queue),
        )
        for queue in Queue.objects.filter(active=True).order_by("pk")
    ]
