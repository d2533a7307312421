"""Deleting the orders that an account got only from messages wrongly assigned to it."""

from collections.abc import Sequence
from typing import Any

from django.utils import timezone

from seller_orders.cases import hold_webhooks
from seller_orders.facts import Source
from seller_orders.models import Observation, Order
from sellerhub.alerts.models import Alert
from sellerhub.bulk import Among
from sellerhub.outbox.models import Submission


def delete_orders(ids: Sequence[int], mistaken: set[int], **_: Any) -> None:
    """Delete these notifications' orders, unless they have another source or a submission."""
    notified = Observation.objects.filter(Among("notification_id", ids)).values("order")
    for order in Order.objects.filter(pk__in=notified).locked():
        from_amazon = order.observations.exclude(source=Source.FIX)
        has_other_source = not mistaken.issuperset(
            from_amazon.values_list("notification", flat=True)
        )
        if has_other_source or Submission.objects.about(order.subject).exists():
            continue
        Alert.objects.open().about(order.subject).update(closed_at=timezone.now())
        hold_webhooks.deliveries().about(order.subject).delete()
        order.delete()
