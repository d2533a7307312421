"""Reading POs from Amazon. No notification covers them, so they are polled."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta

from django.utils import timezone

from sellerhub.accounts.clients import quick_client_for
from sellerhub.bulk import batches_by_weight, in_turns
from sellerhub.jobs.leases import Run
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, vendor
from sellerhub.spapi.client import Client
from sellerhub.spapi.vendor import HISTORY, LONGEST_RANGE
from sellerhub.spapi.vendor_shapes import read_status
from vendor_orders.models import PurchaseOrder
from vendor_orders.sync import statuses, store

# Amazon lists an order a little after the time that it carries.
OVERLAP = timedelta(hours=1)
REREAD_EVERY = timedelta(days=1)
# Amazon keeps six months, which is a little more than HISTORY.
RESUME_MARGIN = timedelta(days=1)
FAILURES_AT_ONE_PLACE = 3  # after so many, the saved place is given up
LINES_AT_ONCE = 2_000  # in one transaction, for which every other writer waits on SQLite

ORDERS_CREATED, ORDERS_CHANGED = "orders created", "orders changed"
STATUS_CREATED, STATUS_UPDATED = "status created", "status updated"
# Amazon's listings of POs: the call, and the date that it goes by.
_LISTINGS: dict[str, tuple[Callable[..., Iterator[list[Node]]], str]] = {
    ORDERS_CREATED: (vendor.list_orders, "created"),
    ORDERS_CHANGED: (vendor.list_orders, "changed"),
    STATUS_CREATED: (vendor.list_status, "created"),
    STATUS_UPDATED: (vendor.list_status, "updated"),
}
_EVERYTHING_CREATED = (ORDERS_CREATED, STATUS_CREATED)


def _now() -> datetime:
    return timezone.now().replace(microsecond=0)  # queries carry whole seconds


def _read_range(
    run: Run, listings: Sequence[str], start: datetime, end: datetime
) -> tuple[datetime, datetime]:
    """Read these listings for a range of dates, saving the place after each page.

    A range that an earlier run left unfinished is read instead. Returns the range that was read.
    """
    place = run.state.place
    if place and _can_resume(place):
        start, end = datetime.fromisoformat(place["start"]), datetime.fromisoformat(place["end"])
        listings, token = listings[listings.index(place["listing"]) :], place["token"]
    else:
        token = ""
    for listing in listings:
        here = {"listing": listing, "start": start.isoformat(), "end": end.isoformat()}
        try:
            _resume_listing(run, here, token)
        except errors.SpApiError as error:
            # A saved place fixes the range, so one that cannot be finished would hide newer POs.
            is_stuck = run.state.place == place and run.state.failures >= FAILURES_AT_ONE_PLACE
            if isinstance(error, errors.BadReply) or (
                is_stuck and not errors.stops_every_call(error)
            ):
                run.keep_place()
            raise
        token = ""
    return start, end


def _resume_listing(run: Run, here: Mapping[str, str], token: str) -> None:
    try:
        _read_listing(run, here, vendor.Bookmark(token))
    except errors.InvalidInput:
        if not token:
            raise
        _read_listing(run, here, vendor.Bookmark())  # the saved token may have expired


def _can_resume(place: Mapping[str, str]) -> bool:
    """Whether a saved range is still valid.

    Amazon refuses a range that is too old, and one in the future means that the clock was set back.
    """
    start, end = datetime.fromisoformat(place["start"]), datetime.fromisoformat(place["end"])
    return start > _now() - HISTORY - RESUME_MARGIN and end <= _now()


def _read_listing(run: Run, here: Mapping[str, str], bookmark: vendor.Bookmark) -> None:
    call, by = _LISTINGS[here["listing"]]
    start, end = datetime.fromisoformat(here["start"]), datetime.fromisoformat(here["end"])
    # Taken before each request, so that a page is never dated later than it was read.
    read_at = timezone.now()
    for number, page in enumerate(call(run.client, by, start, end, bookmark)):
        for part in in_turns(batches_by_weight(page, LINES_AT_ONCE, _line_count)):
            with run.commit():
                if call is vendor.list_orders:
                    store.store_page(run.account, part, read_at=read_at)
                else:
                    found = list(map(read_status, part))
                    statuses.store_statuses(run.account, found, read_at=read_at)
        if bookmark.token:
            run.keep_place(**here, token=bookmark.token)
        # Yield only after a second page, which shows that the listing is not repeating one.
        if number and bookmark.token:
            run.checkpoint()
        read_at = timezone.now()


def _line_count(entry: Node) -> int:
    """The lines of a listed PO or status."""
    return len([*entry["orderDetails"]["items"], *entry["itemStatus"]])


def _finish_range(run: Run, **cursor: datetime) -> None:
    with run.commit():
        run.move_cursor(**cursor)
        run.keep_place()


def _forwards(run: Run, listing: str) -> None:
    """Read a listing from the job's cursor up to now, in ranges that Amazon allows."""
    now = _now()
    reached = run.cursor("until")
    start = max(min(reached, now) - OVERLAP, now - HISTORY) if reached else now - LONGEST_RANGE
    while start < now:
        run.checkpoint()
        wanted_end = min(start + LONGEST_RANGE, now)
        _, end = _read_range(run, [listing], start, wanted_end)
        _finish_range(run, until=end)
        # A resumed range ended when an earlier run began, and Amazon may have listed more since.
        start = end if end == wanted_end else end - OVERLAP


def new_orders(run: Run) -> None:
    _forwards(run, ORDERS_CREATED)


def changed_orders(run: Run) -> None:
    """Read the POs that changed. Amazon's listing of them omits POs that never did."""
    _forwards(run, ORDERS_CHANGED)


def changed_statuses(run: Run) -> None:
    _forwards(run, STATUS_UPDATED)


def history(run: Run) -> None:
    """Load the six months that Amazon keeps, newest first. Later, re-read the last week daily."""
    now = _now()
    while range_ := _next_of_history(run, now):
        run.checkpoint()
        start, end = _read_range(run, _EVERYTHING_CREATED, *range_)
        back_to = run.cursor("back_to")
        if back_to and end <= back_to:
            _finish_range(run, back_to=start)
        else:
            _finish_range(run, reread=end, back_to=back_to or start)


def _next_of_history(run: Run, now: datetime) -> tuple[datetime, datetime] | None:
    reread_at, back_to = run.cursor("reread"), run.cursor("back_to")
    if not reread_at or not back_to or abs(now - reread_at) >= REREAD_EVERY:
        # An outage can hide POs for days, and then show them under their original dates.
        return now - LONGEST_RANGE, now
    if back_to > now - HISTORY:
        return max(back_to - LONGEST_RANGE, now - HISTORY), back_to
    return None


def reread(order: PurchaseOrder, client: Client) -> None:
    """Read one PO and its status now, and bring `order` up to date."""
    read_at = timezone.now()
    read = vendor.get_order(client, order.number)
    store.store(order.account, [read], read_at=read_at, is_direct=True)
    reread_record(order, client)


def reread_now(order: PurchaseOrder) -> None:
    """Re-read one PO with a short deadline, for a person who is waiting."""
    reread(order, quick_client_for(order.account))


def reread_record(order: PurchaseOrder, client: Client) -> None:
    read_at = timezone.now()
    if status := vendor.get_status(client, order.number):
        statuses.store_statuses(order.account, [status], read_at=read_at)
    order.refresh_from_db()
