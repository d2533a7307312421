"""Timing, and printing the results as Markdown."""

import math
import statistics
import threading
import time
from collections.abc import Callable, Sequence

import psutil


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds_and_memory(work: Callable[[], object]) -> tuple[float, int]:
    """The time that it takes, and the most bytes that this process holds meanwhile."""
    process, done = psutil.Process(), threading.Event()
    memory = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.05):
            memory.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    taken = seconds(work)
    done.set()
    return taken, max(memory)


def median_seconds(work: Callable[[], object], runs: int = 7) -> float:
    work()  # templates are compiled, and modules loaded, once per process
    return statistics.median(seconds(work) for _ in range(runs))


def percentile(values: Sequence[float], rank: int) -> float:
    return sorted(values)[math.ceil(len(values) * rank / 100) - 1]


def ms(duration: float) -> str:
    return f"{1000 * duration:,.0f} ms"


def table(*headings: str) -> None:
    print()
    row(*headings)
    print("|---|" + "--:|" * (len(headings) - 1), flush=True)


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
