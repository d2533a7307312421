"""Alerts for cancelled orders that were packed. Cancelling at Amazon does not stop a parcel."""

from django.db.models import Exists, OuterRef
from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome
from seller_orders.cases import case_state, hold_webhooks
from seller_orders.facts import Status
from seller_orders.models import Case, Order, Scan
from seller_orders.scan.do_not_ship import CANCELLED_WITHIN
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.jobs.leases import Run

KIND = "cancel_packed"


def refresh(run: Run) -> None:
    """Alert for each recently cancelled order whose parcel has not been pulled."""
    since = timezone.now() - CANCELLED_WITHIN
    # Amazon cancels orders that no buyer asked about, and so does the seller in Seller Central.
    # Such an order gets a closed case, on which a person can record pulling its parcel.
    without_case = Order.objects.filter(
        Exists(Scan.objects.let_through().filter(order_id=OuterRef("order_id"))),
        status=Status.CANCELLED,
        changed_at__gt=since,
        case__isnull=True,
    )
    if without_case.exists():
        with run.commit():
            orders = list(without_case.locked())
            Case.objects.bulk_create((Case(order=one) for one in orders), ignore_conflicts=True)
            case_state.refresh([order.pk for order in orders])
    recent = Case.objects.filter(outcome=CaseOutcome.CANCELLED, order__changed_at__gt=since)
    packed = [case for case in recent.with_steps() if case.needs_pulling]
    reconcile(KIND, [_cause(case) for case in packed])
    # Shipping software was sent no webhook for a case that was never open.
    sent = hold_webhooks.deliveries().filter(subject_key__in=[c.order.order_id for c in packed])
    announced = {delivery.subject for delivery in sent}
    if unannounced := [case for case in packed if case.order.subject not in announced]:
        with run.commit():
            hold_webhooks.announce(unannounced)


def _cause(case: Case) -> Cause:
    text = f"Order {case.order} is cancelled, but it was packed: pull it."
    return Cause(case.order.subject, text, case.get_absolute_url())
