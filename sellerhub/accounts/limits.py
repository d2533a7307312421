"""Amazon's rate limits, as token buckets in the database that all processes share.

Each bucket is stored as one number: the time at which it will be full again.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction
from django.dispatch import Signal

from sellerhub.accounts.models import RateBucket
from sellerhub.spapi.client import Operation
from sellerhub.spapi.errors import SpApiError, Throttled

# Use only this share of Amazon's burst. Network delays can make calls arrive closer together than
# they were sent, so Amazon's bucket can be emptier than ours.
BURST_SHARE = 0.8
LONGEST_RESERVATION_SECONDS = 300

call_failed = Signal()  # with the names of the `operation` and the `error`


def _refill_seconds(operation: Operation) -> float:
    """The seconds that an empty bucket takes to fill."""
    return max(1, int(operation.burst * BURST_SHARE)) / operation.rate


@dataclass(frozen=True)
class SharedLimiter:
    """The API client's `Limiter`, backed by `RateBucket` rows."""

    caller: str
    app: str = ""  # grantless calls count against the app, whichever account makes them

    @contextmanager
    def _bucket(self, operation: Operation) -> Iterator[RateBucket]:
        key = f"{self.app if operation.scope else self.caller}:{operation.name}"
        # `durable` raises inside another transaction, which keeps calls to Amazon out of
        # transactions.
        with transaction.atomic(durable=True):
            bucket, _ = RateBucket.objects.select_for_update().get_or_create(key=key)
            yield bucket
            bucket.save(update_fields=["full_at"])

    def reserve(self, operation: Operation, *, longest_wait: float) -> float:
        with self._bucket(operation) as bucket:
            now = time.time()
            if bucket.full_at > now + _refill_seconds(operation) + LONGEST_RESERVATION_SECONDS:
                bucket.full_at = now + _refill_seconds(operation)  # the clock was set back
            bucket.full_at = max(bucket.full_at, now) + 1 / operation.rate
            wait = max(0.0, bucket.full_at - now - _refill_seconds(operation))
            if wait > max(longest_wait, 0.001):
                error = Throttled(operation.name)
                error.retry_in = wait
                raise error
        return wait

    def drain(self, operation: Operation) -> None:
        with self._bucket(operation) as bucket:
            bucket.full_at = max(bucket.full_at, time.time() + _refill_seconds(operation))

    def note_failure(self, operation: Operation, error: SpApiError) -> None:
        call_failed.send(type(self), operation=operation.name, error=type(error).__name__)
