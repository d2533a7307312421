"""The registry of Prometheus metrics.

They are read from the database at each scrape, so every web process reports the same values.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import TypeVar

from django.utils import timezone
from prometheus_client import Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector, CollectorRegistry

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

Labels = TypeVar("Labels", bound=tuple[str, ...])
Source = Callable[[], Iterable[Metric]]
_SOURCES: list[Source] = []


def register(*sources: Source) -> None:
    _SOURCES.extend(sources)


def gauge(
    name: str, meaning: str, values: Mapping[Labels, float], labels: Sequence[str] = ()
) -> Metric:
    family = GaugeMetricFamily(f"sellerhub_{name}", meaning, labels=labels)
    for label_values, value in values.items():
        family.add_metric(label_values, value)
    return family


def seconds_since(moment: datetime | None) -> float:
    return round(max((timezone.now() - moment).total_seconds(), 0), 3) if moment else 0


class _Everything(Collector):
    def collect(self) -> Iterator[Metric]:
        for function in _SOURCES:
            yield from function()


def exposition() -> bytes:
    registry = CollectorRegistry()
    registry.register(_Everything())
    return generate_latest(registry)
