"""Deciding without the pool's lock, and saving only while the decision's basis still holds.

Sharing out stock among thousands of POs takes seconds, for which no other writer should wait.
"""

import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import TypeVar

from django.db import transaction

from sellerhub.bulk import Among, batches, in_turns
from sellerhub.errors import Problem
from sellerhub.staff.models import User
from vendor_orders.acknowledgements import drafts
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import Line, Pool, PurchaseOrder
from vendor_orders.products import matching

T = TypeVar("T")

LINES_AT_ONCE = 1000
PATIENCE_SECONDS = 90  # enough to outlast a colleague's send, and below a task's time-out


class Outdated(Problem):
    """The pool or a PO has changed since the decision began."""

    def __init__(self) -> None:
        super().__init__(
            "The stock or the POs kept changing, so this was not finished. "
            "Check what is left, and try again."
        )


class Basis:
    """A pool and some of its POs as they are now. Make it before reading them to decide."""

    def __init__(self, pool: Pool, order_ids: Collection[int]) -> None:
        pool.refresh_from_db()
        self._pool, self._version, self._orders = pool, pool.version, _versions(order_ids)

    @contextmanager
    def locked(self, order_ids: Collection[int]) -> Iterator[None]:
        """A transaction that holds the pool and these POs. Raises Outdated if others changed them.

        The POs are marked as changed.
        """
        with transaction.atomic():
            self._pool.lock()
            if self._pool.version > self._version + 1:
                raise Outdated
            if not _versions(order_ids, lock=True).items() <= self._orders.items():
                raise Outdated
            matching.mark_changed(order_ids)
            yield
            self._orders |= _versions(order_ids)
        self._version = self._pool.version

    def save_drafts(
        self,
        answers: Mapping[Line, LineAnswer | None],
        *,
        user: User | None,
        workbooks: Mapping[int, str] | None = None,
    ) -> None:
        """Replace these lines' drafts, in turns."""
        for lines in in_turns(batches(answers, LINES_AT_ONCE)):
            with self.locked({line.order_id for line in lines}):
                drafts.replace({one: answers[one] for one in lines}, user=user, workbooks=workbooks)


def until_settled(decide_and_save: Callable[[], T]) -> T:
    """Call it again whenever its basis is outdated. It must pass over what it has saved."""
    ends = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return decide_and_save()
        except Outdated:
            if time.monotonic() >= ends:
                raise


def _versions(order_ids: Collection[int], *, lock: bool = False) -> dict[int, tuple[int, datetime]]:
    rows = PurchaseOrder.objects.filter(Among("pk", order_ids))
    if lock:
        rows = rows.order_by("account_id", "number").select_for_update()  # as the sweeps do
    return {
        pk: (revision, at) for pk, revision, at in rows.values_list("pk", "revision", "updated_at")
    }
