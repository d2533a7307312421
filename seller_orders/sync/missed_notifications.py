"""Detecting that order notifications are late or have stopped.

An empty queue looks the same as a quiet day. The evidence is therefore a change that the catch-up
finds and that no notification announced.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from notifications import alerts
from notifications.models import Notification, Queue, Subscription
from seller_orders import fold
from seller_orders.case_outcomes import CaseOutcome
from seller_orders.facts import Source, Status
from seller_orders.fold import Snapshot
from seller_orders.models import Observation, Order
from seller_orders.sync.observations import NewObservation
from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert
from sellerhub.jobs.leases import Run

KIND = "notifications_stopped"
# After a restart, the catch-up may get to a change before the consumer does.
BACKLOG_ALLOWANCE = timedelta(minutes=1)
NOTIFIED_WITHIN = timedelta(days=7)
_ALWAYS_ANNOUNCED = (Status.UNSHIPPED, Status.PARTIALLY_SHIPPED, Status.SHIPPED, Status.CANCELLED)


def has_queue() -> bool:
    return Queue.objects.filter(active=True).exists()


def delay() -> str:
    """Return a sentence on why cancel requests can be late, or "" while notifications work."""
    late = "so a new request can take up to about five minutes to appear."
    sellers = Account.objects.connected().filter(kind="seller")
    if not has_queue():
        return f"No queue is connected, {late}" if sellers.exists() else ""
    if queue := _unread_queue(sellers):
        return f"The queue “{queue}” cannot be read at present, {late}"
    if Alert.objects.open().filter(kind=KIND).exists():
        return f"Notifications are not all arriving, {late}"
    unsubscribed = sellers.exclude(_is_subscribed()).first()
    return (
        f"No subscription brings the order changes of {unsubscribed}, {late}"
        if unsubscribed
        else ""
    )


def _unread_queue(sellers: QuerySet[Account]) -> Queue | None:
    """Return a queue that may hold order changes but is failing, stopped or not being read."""
    unread = [
        queue
        for queue in Queue.objects.order_by("pk")
        if not queue.active or queue.last_error or alerts.is_behind(queue)
    ]
    if not unread:
        return None
    subscriptions = Subscription.objects.active().filter(type="ORDER_CHANGE", account__in=sellers)
    routes = dict(subscriptions.values_list("account", "destination__queue"))
    # A subscription that was made elsewhere may lead to any queue that is in use.
    is_any_unknown = any(not routes.get(seller.pk) for seller in sellers)
    for queue in unread:
        if queue.pk in routes.values() or (queue.active and is_any_unknown):
            return queue
    return None


def _is_subscribed() -> Q:
    """Return a filter for the accounts whose order changes are subscribed to.

    A subscription that was made outside SellerHub shows only by its recent notifications.
    """
    routed = Subscription.objects.bringing_order_changes().filter(account=OuterRef("pk"))
    recent = Notification.objects.filter(
        account=OuterRef("pk"),
        type="ORDER_CHANGE",
        received_at__gt=timezone.now() - NOTIFIED_WITHIN,
    )
    return Q(Exists(routed)) | Q(Exists(recent))


def mark_unannounced(reads: Sequence[NewObservation], *, since: datetime) -> None:
    """Flag the reads that show a change which no notification announced.

    The reads must belong to one account, and be stored already.
    """
    if not reads or not has_queue():
        return
    stored = Observation.objects.filter(
        order__account=reads[0].account_id, order__order_id__in=[read.order_id for read in reads]
    )
    rows: dict[str, list[Observation]] = defaultdict(list)
    for row in stored.select_related("order"):
        rows[row.order.order_id].append(row)
    missed = [
        row.pk
        for read in reads
        if _is_unannounced(read.snapshot, [row.snapshot for row in rows[read.order_id]], since)
        for row in rows[read.order_id]
        if row.key == read.key
    ]
    Observation.objects.filter(pk__in=missed).update(unannounced=True)


def _is_unannounced(read: Snapshot, history: list[Snapshot], since: datetime) -> bool:
    """Whether the read shows a change for which a notification should have arrived."""
    if not read.at or read.at <= since or read.facts.status not in _ALWAYS_ANNOUNCED:
        return False
    notified = [snapshot for snapshot in history if snapshot.source == Source.NOTIFICATION]
    if any(snapshot.at and snapshot.at > read.at for snapshot in notified):
        return False
    earlier = [
        snapshot
        for snapshot in history
        if snapshot not in notified and snapshot.at and snapshot.at < read.at
    ]
    is_new_request = read.facts.asks_to_cancel and read.facts.status == Status.UNSHIPPED
    if not notified and not earlier:
        # An old order also turns up when its parcel is delivered, which nothing announces.
        return is_new_request or (read.facts.purchased_at or since) > since
    known = fold.fold([*notified, *earlier]).facts
    return known.status != read.facts.status or (is_new_request and not known.asks_to_cancel)


def refresh(run: Run, *, only: Account | None = None) -> None:
    """Open or close the alert about missing notifications, for one seller account or for all."""
    sellers = Account.objects.connected().filter(kind="seller")
    if only:
        sellers = sellers.filter(pk=only.pk)
    # `sync` has emptied the queue by now.
    found_by = timezone.now() - (timedelta() if run.by_sync else BACKLOG_ALLOWANCE)
    came_late = _notified().filter(order=OuterRef("order"), created_at__gt=OuterRef("created_at"))
    missed = Observation.objects.filter(
        ~Exists(came_late), unannounced=True, created_at__lte=found_by
    )
    accounts = sellers.filter(pk__in=missed.values("order__account")) if has_queue() else []
    texts = {one.subject: _alert_text(one, missed.filter(order__account=one)) for one in accounts}
    link = reverse("connections")
    causes = [Cause(subject, text, link) for subject, text in texts.items() if text]
    reconcile(KIND, causes, among={only.subject} if only else None)


def _notified() -> QuerySet[Observation]:
    return Observation.objects.filter(source=Source.NOTIFICATION)


def _alert_text(account: Account, missed: QuerySet[Observation]) -> str:
    """Return the text of the account's alert, or "" if no notification is missing."""
    latest = missed.order_by("at").last()
    if not latest:
        return ""
    changed_since = Order.objects.filter(account=account, changed_at__gt=latest.at)
    if not _notified().filter(order__in=changed_since, at__gt=latest.at).exists():
        return (
            f"Notifications for {account} have stopped: the catch-up finds changes that none "
            "announced. Requests still appear, up to about five minutes late. Check the "
            "subscription and the queue's policy."
        )
    if missed.filter(order__case__outcome=CaseOutcome.OPEN, order__case__held_at=None).exists():
        return (
            f"Notifications for {account} arrive, but none announced a cancel request that the "
            "catch-up found. Check that the subscription does not filter out BuyerRequestedChange."
        )
    return ""
