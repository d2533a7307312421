"""The background jobs that refresh cases and re-read orders from Amazon."""

import logging
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from seller_orders.cancels import automatic, recall_feed
from seller_orders.cases import case_state, escalation
from seller_orders.models import Case, Order
from seller_orders.scan import packed_alerts
from seller_orders.sync import before_sending, inputs, missed_notifications
from sellerhub.bulk import Among, batches, in_turns
from sellerhub.jobs.leases import Run
from sellerhub.spapi import errors

logger = logging.getLogger(__name__)

# Stay within getOrder's steady rate, which leaves its burst for the reads before a cancel.
READS_PER_RUN, RUN_INTERVAL = 5, timedelta(seconds=10)
READS_PER_SYNC = 20
CASES_AT_ONCE = 500
RETRY_AFTER_FAULT, RETRY_AFTER_REFUSAL = timedelta(minutes=1), timedelta(minutes=10)


def refresh_cases(run: Run) -> None:
    """Refresh the unfinished cases and their alerts, and submit the automatic cancels now due."""
    # A failed cancel or a scan can change a case although its order has not changed.
    cases = (Case.objects.open(), Case.objects.to_follow_up(), Case.objects.never_followed_up())
    pks = {pk for some in cases for pk in some.values_list("order", flat=True)}
    for batch in in_turns(batches(sorted(pks), CASES_AT_ONCE)):
        with run.commit():
            orders = Order.objects.filter(Among("pk", batch)).locked()
            case_state.refresh([order.pk for order in orders])
    case_state.reopen_failed_overrides()
    recall_feed.check_at_risk_feeds_now()
    escalation.refresh()
    packed_alerts.refresh(run)
    missed_notifications.refresh(run)
    automatic.cancel_due(run)


def accounts_with_details_to_read() -> QuerySet:
    return Order.objects.filter(reread_at__lte=timezone.now()).values("account")


def read_details(run: Run) -> None:
    """Read the orders whose `reread_at` is due: new cases, and those the catch-up left unclear."""
    due = Order.objects.filter(account=run.account, reread_at__lte=timezone.now())
    for order in due.order_by("-reread_at")[: READS_PER_SYNC if run.by_sync else READS_PER_RUN]:
        if before_sending.cancels_go_first(run):
            break
        run.checkpoint()
        try:
            inputs.read(order, run.client)
        except errors.SpApiError as error:
            if errors.stops_every_call(error):
                raise
            logger.warning("Reading order %s: %s", order, error)
            pause = RETRY_AFTER_FAULT if error.may_have_acted else RETRY_AFTER_REFUSAL
            due.filter(pk=order.pk).update(reread_at=timezone.now() + pause)
    if due.exists():
        run.again_by(timezone.now() + RUN_INTERVAL)
