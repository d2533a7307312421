"""Retention rules for orders, feeds, scans, aliases and webhook deliveries."""

from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet

from notifications.retention import NEEDED
from seller_orders.case_outcomes import CaseOutcome
from seller_orders.cases import hold_webhooks
from seller_orders.facts import TO_SHIP
from seller_orders.fold import RequestOutcome
from seller_orders.models import Alias, Feed, Observation, Order, Scan, outgoing
from sellerhub.alerts.models import Alert
from sellerhub.outbox.models import Submission
from sellerhub.upkeep.retention_rules import Rule, live_submissions
from sellerhub.webhooks.models import Delivery

_HAS_CASE = Q(case__outcome=CaseOutcome.OPEN) | Q(cancel_request__outcome=RequestOutcome.OPEN)
_IS_OPEN = _HAS_CASE | Q(status__in=TO_SHIP)


def _expired_orders(before: datetime) -> QuerySet[Order]:
    """Return the finished orders with no activity since `before`, that nothing still needs."""
    order, live = OuterRef("pk"), live_submissions(before)
    about = {"account": OuterRef("account"), "subject_key": OuterRef("order_id")}
    # `startswith` also finds the alerts about the order's packages.
    alerts = Alert.objects.open().filter(subject_key__startswith=OuterRef("order_id"))
    return (
        Order.objects.exclude(_IS_OPEN)
        .exclude(changed_at__gte=before)
        .exclude(case__closed_at__gte=before)
        .filter(
            ~Exists(Observation.objects.filter(order=order, created_at__gte=before)),
            ~Exists(hold_webhooks.deliveries().waiting().filter(**about)),
            ~Exists(alerts.filter(account=OuterRef("account"))),
            ~Exists(outgoing.of_order(live)),
            ~Exists(live.filter(package__order=order)),
        )
    )


def _remove_orders(orders: QuerySet[Order]) -> None:
    """Delete the orders together with their cancels, shipment confirmations and holds."""
    theirs = orders.filter(account=OuterRef("account"), order_id=OuterRef("subject_key"))
    for rows in (outgoing.cancels(), hold_webhooks.deliveries()):
        rows.filter(Exists(theirs), subject_key__in=orders.values("order_id")).delete()
    Submission.objects.filter(package__order__in=orders).delete()
    orders.delete()


def _of_no_open_order() -> Q:
    return ~Q(Exists(Order.objects.filter(_IS_OPEN, order_id=OuterRef("order_id"))))


def _expired_deliveries(before: datetime) -> QuerySet[Delivery]:
    order = Order.objects.filter(account=OuterRef("account"), order_id=OuterRef("subject_key"))
    done = hold_webhooks.deliveries().exclude(state=Delivery.State.WAITING)
    return done.filter(~Exists(order.filter(_IS_OPEN)), created_at__lt=before)


NEEDED.append(lambda: Observation.objects.filter(order__in=Order.objects.filter(_HAS_CASE)))
RULES = (
    Rule(name="orders", fewest_days=30, expired=_expired_orders, remove=_remove_orders),
    Rule(
        name="orders",
        fewest_days=30,
        expired=lambda before: Feed.objects.filter(created_at__lt=before, submissions=None),
    ),
    Rule(
        name="scans",
        expired=lambda before: Scan.objects.filter(_of_no_open_order(), at__lt=before),
    ),
    Rule(
        name="aliases",
        expired=lambda before: Alias.objects.filter(_of_no_open_order(), created_at__lt=before),
    ),
    Rule(name="webhooks", days=30, expired=_expired_deliveries),
)
