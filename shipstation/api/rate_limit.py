"""ShipStation's limit of 40 calls a minute for each key, shared by every process.

A key has one `RateBucket` row for each call that it may make, which is free again a minute after
its use. A single bucket could stay within the limit only by halving either its burst or its rate.
"""

import time

from django.db import transaction
from django.db.models import QuerySet

from sellerhub.accounts.models import RateBucket
from sellerhub.text import digest
from shipstation.api.errors import Throttled

CALLS = 38
WINDOW_SECONDS = 62.0  # more than a minute, because calls can arrive closer than they were sent


class RateLimit:
    def __init__(self, api_key: str) -> None:
        name = digest(api_key)[:16]
        self._keys = [f"shipstation:{name}:{number}" for number in range(CALLS)]

    def seconds_until_free(self, calls: int) -> float:
        """Return how long it is until this many calls can be made together."""
        now = time.time()
        busy = self._slots().filter(full_at__range=(now, now + 2 * WINDOW_SECONDS))
        free_at = sorted(busy.values_list("full_at", flat=True))
        lacking = min(calls, CALLS) - (CALLS - len(free_at))
        return free_at[lacking - 1] - now if lacking > 0 else 0.0

    def take(self) -> None:
        """Use up one call, or raise Throttled."""
        # `durable` raises inside another transaction, which keeps calls out of transactions.
        with transaction.atomic(durable=True):
            if self._slots().count() < CALLS:
                slots = [RateBucket(key=key) for key in self._keys]
                RateBucket.objects.bulk_create(slots, ignore_conflicts=True)
            slots = self._locked()
            now = time.time()
            # A slot that is busy for longer than any can be was used before the clock was set back.
            free = [one for one in slots if not now < one.full_at <= now + 2 * WINDOW_SECONDS]
            if not free:
                raise Throttled(min(one.full_at for one in slots) - now)
            self._slots().filter(pk=free[0].pk).update(full_at=now + WINDOW_SECONDS)

    def pause(self, seconds: float) -> None:
        """Allow no call for a while, because other software has used up the key's calls."""
        until = time.time() + seconds
        with transaction.atomic():
            sooner = [one.pk for one in self._locked() if one.full_at < until]
            self._slots().filter(pk__in=sooner).update(full_at=until)

    def _slots(self) -> QuerySet[RateBucket]:
        return RateBucket.objects.filter(key__in=self._keys)

    def _locked(self) -> list[RateBucket]:
        return list(self._slots().select_for_update().order_by("key"))
