"""The areas of work that Performance reports on. Each app adds its own in its `register.py`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sellerhub.dashboard.performance.charts import Chart, Weeks
from sellerhub.dashboard.performance.headlines import Provider


@dataclass(frozen=True, kw_only=True)
class Area:
    title: str
    order: int
    headlines: Sequence[Provider]
    charts: Callable[[Weeks], list[Chart]]


AREAS: list[Area] = []
