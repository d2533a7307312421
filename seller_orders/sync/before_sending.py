"""Loading, locking and re-reading orders for the cancel and shipment senders."""

import time
from collections.abc import Iterable, Sequence
from urllib.parse import urlencode

from django.urls import reverse
from django.utils import timezone

from seller_orders.models import Order, outgoing
from seller_orders.sync import inputs
from sellerhub.jobs import leases, restore_pause
from sellerhub.jobs.leases import Run
from sellerhub.outbox import senders, sending
from sellerhub.outbox.senders import Stale
from sellerhub.outbox.states import State
from sellerhub.spapi import errors

LONGEST_WAIT_SECONDS = 30.0


def find(account_id: int, order_id: str) -> Order:
    return Order.objects.in_full().get(account=account_id, order_id=order_id)


def lock(account_id: int, order_ids: Iterable[str]) -> Sequence[Order]:
    return list(Order.objects.filter(account=account_id, order_id__in=list(order_ids)).locked())


def link(account_id: int | None, order_id: str) -> str:
    return f"{reverse('find-order')}?{urlencode({'account': account_id, 'order': order_id})}"


def read_before_sending(run: Run, order: Order, *, with_packages: bool = False) -> inputs.Live:
    """Read the order from Amazon. Raises Stale if Amazon does not know it."""
    try:
        return inputs.read(order, run.client, with_packages=with_packages)
    except errors.NotFound:
        raise Stale(f"Amazon has no such order for {run.account}: check the account.") from None


def cancels_go_first(run: Run) -> bool:
    """Whether other reads should wait, to leave getOrder's rate limit to a pending cancel."""
    if run.by_sync or not _has_cancel_to_send(run):
        return False
    # After a restore it is the other way round: the cancel waits for these reads.
    return not restore_pause.awaited(sending.JOB).filter(account=run.account).exists()


def wait_for_cancels(run: Run) -> None:
    """Wait a limited time while the cancel job runs, to leave it getOrder's rate limit."""
    job, ends = senders.send_job(outgoing.CANCEL), time.monotonic() + LONGEST_WAIT_SECONDS
    while (
        _has_cancel_to_send(run)
        and leases.is_running(job, run.account.pk)
        and time.monotonic() < ends
    ):
        time.sleep(0.25)


def _has_cancel_to_send(run: Run) -> bool:
    waiting = outgoing.cancels().filter(account=run.account, state=State.PENDING, reason="")
    return waiting.filter(next_step_at__lte=timezone.now()).exists()
