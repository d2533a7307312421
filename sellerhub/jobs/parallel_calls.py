"""Makes a job's calls to several receivers in parallel, so that a slow one delays no other."""

from collections.abc import Callable, Container, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sellerhub.jobs.leases import Run

T = TypeVar("T")

POLL_SECONDS = 0.5
MAX_THREADS = 64


@dataclass(frozen=True)
class Call(Generic[T]):
    receiver: int  # each receiver gets one call at a time
    make: Callable[[], T]  # runs in a thread: it has a deadline, and does not use the database
    record: Callable[[T], None]  # runs in the job's own thread


def make_calls(run: Run, next_calls: Callable[[Container[int]], Iterable[Call[Any]]]) -> None:
    """Make calls until none is left, or the job's time is up.

    `next_calls` is given the receivers that are busy, and returns at most one call for each other
    receiver. It is called repeatedly, so work that arrives meanwhile starts at once.
    """
    in_flight: dict[Future[Any], Call[Any]] = {}
    with ThreadPoolExecutor(MAX_THREADS) as threads:
        while True:
            if in_flight:
                run.update()  # only renew the lease: the run must not end with calls in flight
            else:
                run.checkpoint()
            if not run.is_turn_over:
                for call in next_calls({call.receiver for call in in_flight.values()}):
                    in_flight[threads.submit(call.make)] = call
            if not in_flight:
                return
            for done in wait(in_flight, POLL_SECONDS, FIRST_COMPLETED).done:
                in_flight.pop(done).record(done.result())
