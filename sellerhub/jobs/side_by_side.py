"""Making a job's calls to several receivers at once, so that a slow one delays no other."""

from collections.abc import Callable, Container, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sellerhub.jobs.leases import Run

T = TypeVar("T")

LOOK_AGAIN_SECONDS = 0.5
MOST_AT_ONCE = 64


@dataclass(frozen=True)
class Call(Generic[T]):
    receiver: int  # each receiver gets one call at a time
    make: Callable[[], T]  # runs in a thread: it has a deadline, and does not use the database
    record: Callable[[T], None]  # runs in the job's own thread


def make_calls(run: Run, next_calls: Callable[[Container[int]], Iterable[Call[Any]]]) -> None:
    """Keep every receiver busy until no call is left, or the job's turn is over.

    `next_calls` is given the receivers that are busy, and gives at most one call for each other
    receiver. It is asked again and again, so work that comes up meanwhile starts at once.
    """
    under_way: dict[Future[Any], Call[Any]] = {}
    with ThreadPoolExecutor(MOST_AT_ONCE) as threads:
        while True:
            if under_way:
                run.update()  # renews the lease; the turn cannot end with calls under way
            else:
                run.take_turn()
            if not run.is_turn_over:
                for call in next_calls({call.receiver for call in under_way.values()}):
                    under_way[threads.submit(call.make)] = call
            if not under_way:
                return
            for done in wait(under_way, LOOK_AGAIN_SECONDS, FIRST_COMPLETED).done:
                under_way.pop(done).record(done.result())
