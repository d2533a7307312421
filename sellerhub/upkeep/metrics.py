"""The metrics of health, jobs, the outbox, alerts and Amazon's API."""

from collections.abc import Iterator

from django.db.models import Count, Min
from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily

from sellerhub import __version__
from sellerhub.alerts.kinds import KINDS
from sellerhub.alerts.models import Alert
from sellerhub.dashboard import health
from sellerhub.jobs import registry
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import SENDERS
from sellerhub.upkeep.metrics_registry import gauge, seconds_since
from sellerhub.upkeep.models import ApiErrorCount


def _health() -> Iterator[Metric]:
    yield gauge("info", "SellerHub's version.", {(__version__,): 1}, ["version"])
    yield gauge("healthy", "1 while /health answers 200.", {(): not health.assess().stale})


def _jobs() -> Iterator[Metric]:
    labels = ["task", "account"]  # Prometheus keeps `job` for itself
    jobs = {
        (state.job, state.account.name if state.account else ""): state
        for state in registry.states(create=False)
    }
    lags = {
        key: seconds_since(one.last_success_at) for key, one in jobs.items() if one.last_success_at
    }
    yield gauge("job_lag_seconds", "Time since the job last succeeded.", lags, labels)
    failures = {key: one.failures for key, one in jobs.items()}
    yield gauge("job_failures", "Failures since the job last succeeded.", failures, labels)


def _outbox() -> Iterator[Metric]:
    labels = ["kind", "state"]
    totals: dict[tuple[str, ...], float] = {
        (kind, state): 0 for kind in SENDERS for state in states.State.values
    }
    ages: dict[tuple[str, ...], float] = {
        key: 0 for key in totals if key[1] in (*states.UNSENT, *states.UNCONFIRMED)
    }
    groups = Submission.objects.values_list(*labels).annotate(Count("pk"), Min("created_at"))
    for kind, state, total, oldest in groups:
        totals[kind, state] = total
        if (kind, state) in ages:
            ages[kind, state] = seconds_since(oldest)
    yield gauge("outbox_submissions", "Writes to Amazon, by state.", totals, labels)
    yield gauge("outbox_lag_seconds", "The age of the oldest unfinished one.", ages, labels)


def _alerts() -> Iterator[Metric]:
    found = dict(Alert.objects.open().values_list("kind").annotate(Count("pk")))
    kinds = sorted({*KINDS, *found})
    yield gauge(
        "open_alerts", "Open alerts.", {(kind,): found.get(kind, 0) for kind in kinds}, ["kind"]
    )


def _api_errors() -> Iterator[Metric]:
    labels = ["operation", "error"]
    family = CounterMetricFamily(
        "sellerhub_api_errors", "Failed calls to Amazon's API.", labels=labels
    )
    for row in ApiErrorCount.objects.order_by(*labels):
        family.add_metric([row.operation, row.error], row.total)
    yield family


SOURCES = (_health, _jobs, _outbox, _alerts, _api_errors)
