"""What ShipStation's state means for cancelling an order at Amazon."""

from datetime import datetime, timedelta

from django.utils import timezone

from seller_orders.models import Order
from shipstation import states
from shipstation.models import Connection, Watch
from shipstation.states import Aim, State

FRESH_FOR = timedelta(minutes=3)


def veto(order: Order) -> str:
    """Return why a parcel may be on its way, or ""."""
    watch = Watch.objects.filter(order=order, state__in=[*states.LEAVING, State.VANISHED]).first()
    return f"{watch.get_state_display()}, so a parcel may exist." if watch else ""


def awaited(order: Order, since: datetime) -> str:
    """Return what automatic cancelling still waits for, or "" after a fresh read with no label.

    An order that was not found does not count, since it may have been merged into another.
    """
    if not Connection.objects.filter(account=order.account_id).exists():
        return ""
    is_read = Watch.objects.filter(
        order=order,
        aim=Aim.HOLD,
        state__in=[*states.STOPPED, State.NOT_HELD],
        read_at__gte=max(since, timezone.now() - FRESH_FOR),
    ).exists()
    return "" if is_read else "It needs a fresh read from ShipStation that shows no label."
