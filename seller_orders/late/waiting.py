"""What the alert, Today and the daily summary say about orders that are due or late."""

from collections.abc import Iterator
from urllib.parse import urlencode

from django.db.models import Count, Min, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from seller_orders.late import timing
from seller_orders.late.timing import SOON_IN_WORDS, Timing
from seller_orders.models import Order
from sellerhub.accounts.models import Account
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.summary_parts import SummaryLine
from sellerhub.dashboard.registry import Tally
from sellerhub.jobs.leases import Run
from sellerhub.ui.periods import Period
from sellerhub.ui.words import count

KIND = "late_shipments"


def _totals() -> dict[str, Count | Min]:
    is_late = Q(ship_by__lt=timezone.now())
    return {"total": Count("pk"), "late": Count("pk", filter=is_late), "first": Min("ship_by")}


def refresh_alerts(run: Run) -> None:
    """Keep one alert open for each account that has orders near or past their ship-by time."""
    found = list(timing.orders(Timing.NEAR).values("account").annotate(**_totals()))
    accounts = Account.objects.in_bulk([one["account"] for one in found])
    causes = []
    for one in found:
        account = accounts[one["account"]]
        link = f"{reverse('orders')}?{urlencode({'ship': Timing.NEAR, 'account': account.name})}"
        text = _describe(late=one["late"], soon=one["total"] - one["late"])
        causes.append(Cause(account.subject, text, link, one["first"]))
    with run.commit():
        reconcile(KIND, causes)


def _describe(*, late: int, soon: int) -> str:
    parts = [f"{count(late, 'order is', 'orders are')} late"] if late else []
    parts += [f"{count(soon, 'order')} must ship within {SOON_IN_WORDS}"] if soon else []
    return f"{', and '.join(parts)}. Ship and confirm {'it' if late + soon == 1 else 'them'}."


def tally() -> Tally:
    found = timing.orders(Timing.DUE).aggregate(**_totals())
    urgent = f"{found['late']:,} late" if found["late"] else ""
    return Tally(found["total"], deadline=found["first"], urgent=urgent)


def most_urgent() -> QuerySet[Order]:
    rows = timing.orders(Timing.NEAR).select_related("account").prefetch_related("items")
    return rows.order_by(*timing.SOONEST_FIRST)


def summary_lines(_period: Period) -> Iterator[SummaryLine]:
    found = timing.orders(Timing.DUE).aggregate(**_totals())
    for label, total, choice in (
        ("Late orders", found["late"], Timing.LATE),
        ("Orders to ship in the next 24 hours", found["total"] - found["late"], Timing.DUE),
    ):
        text = f"{label}: {f'{total:,}' if total else 'none'}"
        yield SummaryLine(text, f"{reverse('orders')}?ship={choice}")
