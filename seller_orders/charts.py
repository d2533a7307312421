"""The chart and headline figures of cancel requests on the Performance page."""

import statistics
from datetime import datetime, timedelta

from seller_orders.fold import RequestOutcome
from seller_orders.models import CancelRequest
from sellerhub.dashboard.performance.charts import Chart, Series, Weeks
from sellerhub.dashboard.performance.headlines import Headline
from sellerhub.ui.periods import Period
from sellerhub.ui.words import duration


def charts(weeks: Weeks) -> list[Chart]:
    """Chart the weekly time from request to cancellation, or return [] if there is no data."""
    requests = CancelRequest.objects.filter(
        requested_at__gte=weeks.start,
        outcome__in=[RequestOutcome.CANCELLED, RequestOutcome.SHIPPED],
    )
    requests = requests.filter(order__account=weeks.account) if weeks.account else requests
    minutes: list[list[float]] = [[] for _ in weeks.labels]
    shipped = [0] * len(weeks.labels)
    for requested_at, closed_at, outcome in requests.values_list(
        "requested_at", "closed_at", "outcome"
    ):
        if requested_at and outcome == RequestOutcome.SHIPPED:
            shipped[weeks.index(requested_at)] += 1
        elif requested_at and closed_at:
            minutes[weeks.index(requested_at)].append(_minutes(requested_at, closed_at))
    if not any(minutes) and not any(shipped):
        return []
    medians = [statistics.median(week) if week else None for week in minutes]
    return [
        Chart(
            title="Time from request to cancellation",
            lead="From the buyer's request until Amazon shows the order as cancelled.",
            labels=weeks.labels,
            series=[Series("Median", medians, _in_words)],
            links=weeks.links("cancels", outcome="all"),
            unit=60 if max(filter(None, medians), default=0) > 120 else 1,
            details=[
                Series("Slowest", [max(week, default=None) for week in minutes], _in_words),
                Series("Stopped", [len(week) for week in minutes]),
                Series("Shipped anyway", shipped),
            ],
        )
    ]


def headlines(period: Period) -> list[Headline]:
    requests = CancelRequest.objects.filter(period.covers("requested_at"))
    cancelled = requests.filter(outcome=RequestOutcome.CANCELLED)
    times = cancelled.values_list("requested_at", "closed_at")
    minutes = [_minutes(asked, closed) for asked, closed in times if asked and closed]
    return [
        Headline(
            label="Median time to cancel",
            value=statistics.median(minutes) if minutes else None,
            show=_in_words,
            better="lower",
            link=period.link("cancels", outcome="cancelled"),
        ),
        Headline(
            label="Requests shipped anyway",
            value=requests.filter(outcome=RequestOutcome.SHIPPED).count(),
            better="lower",
            link=period.link("cancels", outcome="shipped"),
        ),
    ]


def _minutes(requested_at: datetime, closed_at: datetime) -> float:
    return max((closed_at - requested_at).total_seconds() / 60, 0)


def _in_words(minutes: float) -> str:
    return duration(timedelta(minutes=minutes)) if minutes else "0"
