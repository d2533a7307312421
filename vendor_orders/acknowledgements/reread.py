"""Re-reading POs from Amazon before and after their acknowledgements are sent.

A long queue is read through Amazon's listings, a page at a time, in place of a call for each PO.
"""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from typing import TypeVar
from weakref import WeakKeyDictionary

from django.db.models import QuerySet
from django.utils import timezone

from sellerhub.jobs.leases import Run
from sellerhub.lenient_json import Node
from sellerhub.outbox.models import Submission
from sellerhub.spapi import errors, paging, vendor
from sellerhub.spapi.vendor_shapes import read_order, read_status
from vendor_orders.models import PurchaseOrder
from vendor_orders.sync import statuses, store, sweeps

T = TypeVar("T")

FEWEST = 20  # with fewer POs in the queue, reading each singly is as quick
FRESH_SECONDS = 5.0
WORTH_A_PAGE = 10  # give up on a listing that yields fewer wanted POs than this for each page
_MARGIN = timedelta(seconds=1)


class Rereader:
    """Remembers what one run of a job has just read. A PO that a listing lacks is read singly."""

    def __init__(self, run: Run) -> None:
        self._account, self._client = run.account, run.client
        self._fresh: set[str] = set()
        self._until = 0.0
        self._pause = 0  # so many POs are read singly before another listing is tried
        self._transactions: dict[str, tuple[float, vendor.Transaction]] = {}

    def order(self, order: PurchaseOrder, queue: QuerySet[Submission]) -> None:
        """Bring `order` and its record up to date. `queue` is what will follow it."""
        if not self._is_listed(order, queue, with_details=True):
            sweeps.reread(order, self._client)

    def record(self, order: PurchaseOrder, queue: QuerySet[Submission]) -> None:
        """Bring only Amazon's record of `order` up to date."""
        if not self._is_listed(order, queue, with_details=False):
            sweeps.reread_record(order, self._client)

    def transaction(self, reference: str) -> vendor.Transaction:
        """Read a transaction's status, once for all the acknowledgements that were sent in it."""
        until, known = self._transactions.get(reference, (0, None))
        if not known or time.monotonic() > until:
            known = vendor.get_transaction(self._client, reference)
            self._transactions[reference] = time.monotonic() + FRESH_SECONDS, known
        return known

    def _is_listed(
        self, order: PurchaseOrder, queue: QuerySet[Submission], *, with_details: bool
    ) -> bool:
        """Whether a listing has just read this PO. Fetches a new listing if that is worthwhile."""
        if self._pause:
            self._pause -= 1
        elif order.number not in self._fresh or time.monotonic() > self._until:
            self._fresh, self._until = set(), time.monotonic() + FRESH_SECONDS
            following = queue.values_list("subject_key", flat=True)[: paging.PAGE_SIZE - 1]
            try:
                self._fresh = self._list({order.number, *following}, with_details)
            except errors.SpApiError as error:
                if errors.stops_every_call(error):
                    raise
            if order.number not in self._fresh or time.monotonic() > self._until:
                self._pause = paging.PAGE_SIZE - 1
            order.refresh_from_db()
        is_fresh = order.number in self._fresh and time.monotonic() < self._until
        self._fresh.discard(order.number)
        return is_fresh

    def _list(self, numbers: set[str], with_details: bool) -> set[str]:
        """Read and store these POs through listings. Returns the numbers that were found."""
        if len(numbers) < FEWEST:
            return set()
        since = timezone.now() - vendor.LONGEST_RANGE + 2 * _MARGIN
        rows = PurchaseOrder.objects.filter(account=self._account, number__in=numbers)
        dates = dict(rows.filter(ordered_at__gt=since).values_list("number", "ordered_at"))
        if len(dates) < FEWEST:
            return set()
        placed = sorted(filter(None, dates.values()))
        span = placed[0] - _MARGIN, min(placed[-1] + _MARGIN, timezone.now())
        read_at, wanted = timezone.now(), set(dates)
        if with_details:
            pages = vendor.list_orders(self._client, "created", *span)
            orders = [one for one in _among(pages, wanted, read_order) if one.details]
            store.store(self._account, orders, read_at=read_at)
            # If the listing's copy was older than ours, `read_at` did not move: read it singly.
            wanted = set(rows.filter(read_at=read_at).values_list("number", flat=True))
        read_at = timezone.now()
        found = _among(vendor.list_status(self._client, "created", *span), wanted, read_status)
        statuses.store_statuses(self._account, found, read_at=read_at)
        return {status.number for status in found}


def _among(
    pages: Iterator[Sequence[Node]], numbers: set[str], read: Callable[[Node], T]
) -> list[T]:
    found = {}
    for page in itertools.islice(pages, len(numbers) // WORTH_A_PAGE):
        for node in page:
            if (number := node["purchaseOrderNumber"].key()) in numbers:
                found[number] = read(node)
        if len(found) == len(numbers):
            break
    return list(found.values())


_BY_RUN = WeakKeyDictionary[Run, Rereader]()


def of(run: Run) -> Rereader:
    """The Rereader of this run of a job."""
    if run not in _BY_RUN:
        _BY_RUN[run] = Rereader(run)
    return _BY_RUN[run]
