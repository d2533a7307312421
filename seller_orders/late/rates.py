"""Our estimates of Amazon's Late Shipment Rate and Cancellation Rate, for Performance."""

from dataclasses import replace
from datetime import datetime, time, timedelta

from django.db.models import Count, Q
from django.utils import timezone

from seller_orders.late.timing import AFTER_SHIP_BY, ENDED_ORDERS, Timing, orders
from seller_orders.models import Order
from sellerhub.dashboard.performance.charts import as_percent, share
from sellerhub.dashboard.performance.headlines import Headline
from sellerhub.ui.periods import Period

LATE_LIMIT, CANCELLATION_LIMIT = 4.0, 2.5  # per cent


def headlines(period: Period) -> list[Headline]:
    """The rates as they stood at the period's end, over the days that Amazon measures."""
    month, ten_days, week = (_last_days(period, days) for days in (30, 10, 7))
    is_recent = Q(ended_at__gte=ten_days.start)
    shipped = orders(Timing.SHIPPED).filter(month.covers("ended_at"))
    found = shipped.aggregate(
        shipped_30=Count("pk"),
        late_30=Count("pk", filter=AFTER_SHIP_BY),
        shipped_10=Count("pk", filter=is_recent),
        late_10=Count("pk", filter=is_recent & AFTER_SHIP_BY),
    )
    return [
        Headline(
            label="Orders shipped, 30 days",
            value=found["shipped_30"],
            link=month.link("orders", ship=Timing.SHIPPED),
        ),
        *(
            _rate(
                f"Late shipment rate, {days} days",
                found[f"late_{days}"],
                found[f"shipped_{days}"],
                LATE_LIMIT,
                window.link("orders", ship=Timing.SHIPPED_LATE),
            )
            for days, window in ((30, month), (10, ten_days))
        ),
        _rate(
            "Cancellation rate, 7 days",
            orders(Timing.CANCELLED).filter(week.covers("ended_at")).count(),
            Order.objects.filter(ENDED_ORDERS, week.covers("ended_at")).count(),
            CANCELLATION_LIMIT,
            week.link("orders", ship=Timing.CANCELLED),
        ),
    ]


def _last_days(period: Period, days: int) -> Period:
    """The period's last whole days, so that a list's date filter finds the same orders."""
    first = timezone.localdate(period.end) - timedelta(days=days - 1)
    return replace(period, start=timezone.make_aware(datetime.combine(first, time())))


def _rate(label: str, part: int, whole: int, limit: float, link: str) -> Headline:
    rate = share(part, whole)
    basis = f"Our estimate: {part:,} of {whole:,}." if whole else "No orders to estimate from."
    verdict = "Misses Amazon's target of" if rate and rate >= limit else "Amazon's target:"
    return Headline(
        label=label,
        value=rate,
        show=as_percent,
        better="lower",
        link=link,
        note=f"{basis} {verdict} under {limit:g}%.",
    )
