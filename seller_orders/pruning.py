"""Dropping the desk's working records once nothing can depend on them."""

from datetime import timedelta

from django.utils import timezone

from seller_orders.facts import TO_SHIP
from seller_orders.models import Alias, Feed, Order, Scan, WebhookDelivery
from sellerhub.jobs.leases import Run

SCANS_KEPT = timedelta(days=400)
ALIASES_KEPT = timedelta(days=180)
DELIVERIES_KEPT = timedelta(days=30)


def prune(_run: Run) -> None:
    now = timezone.now()
    open_orders = Order.objects.filter(status__in=TO_SHIP).values("order_id")
    Scan.objects.filter(at__lt=now - SCANS_KEPT).exclude(order_id__in=open_orders).delete()
    aliases = Alias.objects.filter(created_at__lt=now - ALIASES_KEPT)
    aliases.exclude(order_id__in=open_orders).delete()
    deliveries = WebhookDelivery.objects.filter(created_at__lt=now - DELIVERIES_KEPT)
    deliveries.exclude(state=WebhookDelivery.State.WAITING).delete()
    Feed.objects.filter(submissions=None).delete()
