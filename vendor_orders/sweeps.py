"""Reading POs from Amazon. No notification covers them, so they are polled."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from typing import Literal, TypeVar

from django.utils import timezone

from sellerhub.accounts.clients import quick_client_for
from sellerhub.jobs.leases import Run
from sellerhub.spapi import vendor
from sellerhub.spapi.client import Client
from sellerhub.spapi.vendor import HISTORY, LONGEST_RANGE
from sellerhub.spapi.vendor_shapes import read_status
from vendor_orders import records, storing
from vendor_orders.models import PurchaseOrder

# Amazon lists an order a little after the time that it carries.
OVERLAP = timedelta(hours=1)
REREAD_EVERY = timedelta(days=1)

T = TypeVar("T")
Window = Callable[[datetime, datetime], None]


def _now() -> datetime:
    return timezone.now().replace(microsecond=0)  # queries carry whole seconds


def _timed(pages: Iterator[T]) -> Iterator[tuple[T, datetime]]:
    """Each page with a time before its request, so that it never passes for newer than it is."""
    asked_at = timezone.now()
    for page in pages:
        yield page, asked_at
        asked_at = timezone.now()


def _orders(run: Run, by: Literal["created", "changed"], start: datetime, end: datetime) -> None:
    for page, read_at in _timed(vendor.list_orders(run.client, by, start, end)):
        with run.commit():
            storing.store_page(run.account, page, read_at=read_at)


def _status(run: Run, by: Literal["created", "updated"], start: datetime, end: datetime) -> None:
    for page, read_at in _timed(vendor.list_status(run.client, by, start, end)):
        with run.commit():
            records.store(run.account, list(map(read_status, page)), read_at=read_at)


def _forwards(run: Run, read: Window) -> None:
    now = _now()
    reached = run.cursor("until")
    start = max(min(reached, now) - OVERLAP, now - HISTORY) if reached else now - LONGEST_RANGE
    while start < now:
        run.take_turn()
        end = min(start + LONGEST_RANGE, now)
        read(start, end)
        run.move_cursor(until=end)
        start = end


def new_orders(run: Run) -> None:
    _forwards(run, partial(_orders, run, "created"))


def changed_orders(run: Run) -> None:
    """Amazon's range of changes leaves out every PO that was never changed."""
    _forwards(run, partial(_orders, run, "changed"))


def statuses(run: Run) -> None:
    _forwards(run, partial(_status, run, "updated"))


def _everything_created(run: Run, start: datetime, end: datetime) -> None:
    _orders(run, "created", start, end)
    _status(run, "created", start, end)


def history(run: Run) -> None:
    """Load the six months that Amazon keeps, newest first. Later, re-read the last week daily."""
    now = _now()
    if now - (run.cursor("reread") or now - 2 * REREAD_EVERY) >= REREAD_EVERY:
        # An outage can hide POs for days, and then show them under their original dates.
        _everything_created(run, now - LONGEST_RANGE, now)
        run.move_cursor(reread=now, back_to=run.cursor("back_to") or now - LONGEST_RANGE)
    end = run.cursor("back_to")
    while end and end > now - HISTORY:
        run.take_turn()
        start = max(end - LONGEST_RANGE, now - HISTORY)
        _everything_created(run, start, end)
        run.move_cursor(back_to=start)
        end = start


def reread(order: PurchaseOrder, client: Client) -> None:
    """Read one PO and its status now, and bring `order` up to date."""
    read_at = timezone.now()
    read = vendor.get_order(client, order.number)
    storing.store(order.account, [read], read_at=read_at, is_direct=True)
    reread_record(order, client)


def reread_now(order: PurchaseOrder) -> None:
    """For a person who is waiting."""
    reread(order, quick_client_for(order.account))


def reread_record(order: PurchaseOrder, client: Client) -> None:
    read_at = timezone.now()
    if status := vendor.get_status(client, order.number):
        records.store(order.account, [status], read_at=read_at)
    order.refresh_from_db()
