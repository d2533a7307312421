"""The jobs that look after cases between one person's click and the next."""

import logging
from datetime import timedelta

from django.utils import timezone

from seller_orders.cancels import automatic, recall_feed
from seller_orders.cases import case_state, escalation
from seller_orders.models import Case, Order
from seller_orders.scan import packed_alerts
from seller_orders.sync import before_sending, inputs, missed_notifications
from sellerhub.bulk import Among
from sellerhub.jobs.leases import Run
from sellerhub.spapi import errors

logger = logging.getLogger(__name__)

# At getOrder's rate, so that its burst is left for the re-reads of a cancel.
READS_A_TURN, BETWEEN_TURNS = 5, timedelta(seconds=10)
READS_A_SYNC = 20
AFTER_A_FAULT, AFTER_A_REFUSAL = timedelta(minutes=1), timedelta(minutes=10)


def tend_cases(run: Run) -> None:
    # A cancel that came to nothing, or a scan, changes a case with no news of its order.
    with run.commit():
        cases = (Case.objects.open(), Case.objects.to_follow_up(), Case.objects.never_followed_up())
        pks = [pk for some in cases for pk in some.values_list("order", flat=True)]
        case_state.settle([order.pk for order in Order.objects.filter(Among("pk", pks)).locked()])
    case_state.reopen_failed_overrides()
    recall_feed.hasten()
    escalation.refresh()
    packed_alerts.refresh(run)
    missed_notifications.refresh(run)
    automatic.cancel_due(run)


def read_details(run: Run) -> None:
    """Read the orders that are owed a read: new cases, and those that the catch-up left out."""
    owed = Order.objects.filter(account=run.account, reread_at__lte=timezone.now())
    for order in owed.order_by("-reread_at")[: READS_A_SYNC if run.by_sync else READS_A_TURN]:
        if before_sending.cancels_go_first(run):
            break
        run.take_turn()
        try:
            inputs.read(order, run.client)
        except errors.SpApiError as error:
            if errors.stops_every_call(error):
                raise
            logger.warning("Reading order %s: %s", order, error)
            pause = AFTER_A_FAULT if error.may_have_acted else AFTER_A_REFUSAL
            owed.filter(pk=order.pk).update(reread_at=timezone.now() + pause)
    if owed.exists():
        run.again_by(timezone.now() + BETWEEN_TURNS)
