"""Waiting for a change at AWS to take effect.

A new queue cannot be used for at least a second, and a changed attribute takes up to a minute to
reach all of SQS's servers.
"""

import time
from collections.abc import Callable
from typing import TypeVar

from sellerhub.errors import Problem

T = TypeVar("T")

NEW_QUEUE_SECONDS = 1.0
SPREAD_SECONDS = 60.0
FIRST_PAUSE_SECONDS = 0.25
LONGEST_PAUSE_SECONDS = 5.0


def retrying(work: Callable[[], T], *, seconds: float, when: Callable[[Problem], bool]) -> T:
    """Repeat `work` for up to `seconds`, for as long as `when` is true of its problem."""
    ends, pause = time.monotonic() + seconds, FIRST_PAUSE_SECONDS
    while True:
        try:
            return work()
        except Problem as problem:
            if not when(problem) or (left := ends - time.monotonic()) <= 0:
                raise
        time.sleep(min(pause, left))
        pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
