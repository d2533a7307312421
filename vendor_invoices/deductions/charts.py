"""Performance's figures and charts: fill rate, days to payment, deducted against recovered."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, TypeVar

from django.conf import settings
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum
from django.db.models.functions import Least
from django.urls import reverse
from django.utils import timezone

from sellerhub.dashboard.performance.charts import (
    Chart,
    Links,
    Series,
    Weeks,
    as_percent,
    percent,
    share,
)
from sellerhub.dashboard.performance.headlines import Headline
from sellerhub.ui.periods import Period
from vendor_invoices import money
from vendor_invoices.models import Claim, Receivable
from vendor_orders.models import Line, PurchaseOrder

Rows = TypeVar("Rows", bound=QuerySet)

_UNITS = {
    "ordered": Sum("ordered_eaches"),
    "accepted": Sum("confirmed_eaches"),
    "received": Sum(Least("received_eaches", "confirmed_eaches")),
}
_CLAIMED = (Sum("deducted"), Sum("recovered"))


def _waited_for(period: Period) -> QuerySet[PurchaseOrder]:
    """The acknowledged POs whose receipts are known, and have had time to arrive."""
    receipts = Line.objects.filter(order=OuterRef("pk"), received_eaches__isnull=False)
    return PurchaseOrder.objects.filter(
        period.covers("ordered_at"),
        Q(record_read_at__isnull=False) | Exists(receipts),
        window_end__lte=timezone.now() - timedelta(days=settings.SHORTAGE_DAYS),
        answered_eaches__gt=0,
    )


def _days(period: Period) -> tuple[date, date]:
    return timezone.localdate(period.start), timezone.localdate(period.end - timedelta.resolution)


def _paid(period: Period) -> QuerySet[Receivable, tuple[Any, ...]]:
    """How many invoices were first paid on each day, by their own date."""
    paid = Receivable.objects.filter(paid_on__range=_days(period), invoiced_on__isnull=False)
    return paid.values_list("paid_on", "invoiced_on").annotate(Count("pk"))


def _mean_days(paid: Iterable[tuple[Any, ...]]) -> float | None:
    waits = [(max((paid_on - dated).days, 0), number) for paid_on, dated, number in paid]
    invoices = sum(number for _, number in waits)
    return sum(days * number for days, number in waits) / invoices if invoices else None


def _claims(period: Period) -> QuerySet[Claim]:
    return Claim.objects.remitted().filter(claimed_on__range=_days(period))


def headlines(period: Period) -> list[Headline]:
    units = _waited_for(period).aggregate(**_UNITS)
    found = [
        Headline(
            label="Fill rate",
            value=share(int(units["received"] or 0), int(units["accepted"] or 0)),
            link=period.link("purchase-orders", result="unreceived"),
            show=as_percent,
            better="higher",
        ),
        Headline(
            label="Days to payment",
            value=_mean_days(_paid(period)),
            link=reverse("receivables"),
            better="lower",
        ),
    ]
    sums = _claims(period).values_list("currency").annotate(*_CLAIMED).order_by("currency")
    for currency, deducted, recovered in sums:
        found.append(
            Headline(
                label=f"Deducted, {currency}",
                value=deducted,
                link=period.link("deductions", stage="claims"),
                better="lower",
                note=f"{money.in_words(recovered, currency)} recovered",
            )
        )
    return found


def charts(weeks: Weeks) -> list[Chart]:
    return [*_fill_rate(weeks), *_days_to_payment(weeks), *_deducted(weeks)]


def _of_account(rows: Rows, weeks: Weeks) -> Rows:
    return rows.filter(account=weeks.account) if weeks.account else rows


def _week_of(day: date, weeks: Weeks) -> int:
    return weeks.index(datetime.combine(day, time(), weeks.start.tzinfo))


def _fill_rate(weeks: Weeks) -> Iterator[Chart]:
    orders = _of_account(_waited_for(weeks.period), weeks)
    weekly = orders.values(week=weeks.index_of("ordered_at")).annotate(**_UNITS)
    totals = {row["week"]: row for row in weekly}
    ordered, accepted, received = (
        [int(totals.get(week, {}).get(name) or 0) for week in range(len(weeks.labels))]
        for name in _UNITS
    )
    if totals:
        yield Chart(
            title="Fill rate",
            lead=f"Units received, on POs whose window ended {settings.SHORTAGE_DAYS} days ago "
            "or more.",
            labels=weeks.labels,
            series=[
                percent("Of accepted", received, accepted),
                percent("Of ordered", received, ordered),
            ],
            links=weeks.links("purchase-orders", result="unreceived"),
            details=[Series("Units received", received)],
            top=100,
        )


def _days_to_payment(weeks: Weeks) -> Iterator[Chart]:
    by_week: list[list[tuple[Any, ...]]] = [[] for _ in weeks.labels]
    for row in _of_account(_paid(weeks.period), weeks):
        by_week[_week_of(row[0], weeks)].append(row)
    if any(by_week):
        yield Chart(
            title="Days to payment",
            lead="From an invoice's date to its first payment, on average, by the week paid.",
            labels=weeks.labels,
            series=[Series("Days", [_mean_days(rows) for rows in by_week])],
            links=Links(reverse("receivables")),
            details=[Series("Invoices", [sum(row[2] for row in rows) for rows in by_week])],
        )


def _deducted(weeks: Weeks) -> Iterator[Chart]:
    claims = _of_account(_claims(weeks.period), weeks).values_list("currency", "claimed_on")
    deducted, recovered = (
        defaultdict[str, list[Decimal]](lambda: [Decimal()] * len(weeks.labels)) for _ in range(2)
    )
    for currency, day, taken, returned in claims.annotate(*_CLAIMED):
        deducted[currency][_week_of(day, weeks)] += taken
        recovered[currency][_week_of(day, weeks)] += returned
    for currency in sorted(deducted):
        show = f"{{:,.{money.places(currency)}f}}".format
        yield Chart(
            title=f"Deducted against recovered, in {currency}",
            lead="Claims and chargebacks by the week of the first claim, and what has come back.",
            labels=weeks.labels,
            series=[
                Series("Deducted", deducted[currency], show),
                Series("Recovered", recovered[currency], show),
            ],
            links=weeks.links("deductions", stage="claims"),
        )
