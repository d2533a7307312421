"""One row of the benchmark."""

from collections.abc import Callable
from typing import NamedTuple


class Case(NamedTuple):
    """A module's `cases(site)` stores what each needs before it yields it. Only `work` is timed."""

    label: str
    work: Callable[[], object]
