"""What the two senders share."""

from urllib.parse import urlencode

from django.urls import reverse
from django.utils import timezone

from seller_orders import sources
from seller_orders.models import Order, sends
from sellerhub.jobs.leases import Run
from sellerhub.outbox.senders import Stale
from sellerhub.outbox.states import State
from sellerhub.spapi import errors


def find(account_id: int, order_id: str) -> Order:
    return Order.objects.in_full().get(account=account_id, order_id=order_id)


def link(account_id: int | None, order_id: str) -> str:
    return f"{reverse('find-order')}?{urlencode({'account': account_id, 'order': order_id})}"


def read_before_sending(run: Run, order: Order, *, with_packages: bool = False) -> sources.Live:
    try:
        return sources.read(order, run.client, with_packages=with_packages)
    except errors.NotFound:
        raise Stale(f"Amazon has no such order for {run.account}: check the account.") from None


def cancels_go_first(run: Run) -> bool:
    """getOrder is scarce, and a cancel cannot leave without it."""
    waiting = sends.cancels().filter(account=run.account, state=State.PENDING, reason="")
    return not run.by_sync and waiting.filter(next_step_at__lte=timezone.now()).exists()
