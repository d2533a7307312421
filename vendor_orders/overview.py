"""What Today, Performance's headline and the daily summary say about POs."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from functools import partial

from django.db.models import Case, Count, Min, Q, QuerySet, When
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from sellerhub.alerts.summary_parts import SummaryLine
from sellerhub.dashboard.performance.charts import as_percent, share
from sellerhub.dashboard.performance.headlines import Headline
from sellerhub.dashboard.registry import Tally
from sellerhub.ui import words
from sellerhub.ui.periods import Period
from sellerhub.ui.tags import SOON, listed
from vendor_orders import alerts, charts, queries, results, values
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.quantities import sql

_RUSH = Q(order_type__iexact="RushOrder")
# The summary looks for acknowledgements among the POs of this long before, which an index finds.
_ACKNOWLEDGED_WITHIN = timedelta(days=60)


def tally() -> Tally:
    now, orders = timezone.now(), queries.unacknowledged()
    urgent = {
        "rush": _RUSH,
        "late": Q(answer_due_at__lt=now),
        "due soon": Q(answer_due_at__gte=now, answer_due_at__lt=now + SOON),
    }
    counts = {name.replace(" ", "_"): Count("pk", filter=such) for name, such in urgent.items()}
    found = orders.aggregate(total=Count("pk"), due=Min("answer_due_at"), **counts)
    if not found["total"]:
        return Tally(0)
    value = values.by_currency(Line.objects.filter(order__in=orders), sql.ORDERED_EACHES)
    parts = [f"{found[name]:,} {words.spaced(name)}" for name in counts if found[name]]
    return Tally(found["total"], value, found["due"], ", ".join(parts))


def most_urgent() -> QuerySet[PurchaseOrder]:
    """The POs to acknowledge: rush orders, and then the soonest due."""
    orders = queries.to_acknowledge()
    return orders.order_by(Case(When(_RUSH, then=0), default=1), *orders.query.order_by)


def headlines(period: Period) -> list[Headline]:
    orders = PurchaseOrder.objects.filter(period.covers("ordered_at"))
    totals = orders.exclude(ordered_eaches=0).aggregate(**charts.totals_of_orders())
    short = results.short_lines().filter(order__in=orders.filter(results.HAS_SHORT_LINES))
    accepted = int(totals["confirmed"] or 0)
    rejected = int(short.aggregate(units=charts.rejected_units())["units"] or 0)
    ordered = values.by_currency(Line.objects.filter(order__in=orders), sql.ORDERED_EACHES)
    lost = values.by_currency(short, sql.REJECTED_EACHES)
    link = partial(period.link, "purchase-orders")
    rate = partial(Headline, show=as_percent, better="higher")
    found = [
        rate(
            label="Acceptance rate",
            value=share(accepted, accepted + rejected),
            link=link(result="rejected"),
        ),
        rate(
            label="Acknowledged on time",
            value=share(totals["on_time"], totals["due"]),
            link=link(result="late"),
        ),
    ]
    for currency, value in sorted(ordered.items()):
        found += [
            Headline(label=f"Ordered, {currency}", value=value, link=link()),
            Headline(
                label=f"Rejected, {currency}",
                value=lost.get(currency, Decimal()),
                better="lower",
                link=link(result="rejected"),
            ),
        ]
    return found


def summary_lines(period: Period) -> Iterator[SummaryLine]:
    """The value ordered in the period, the value acknowledged in it, and the windows that close."""
    new = PurchaseOrder.objects.filter(period.covers("ordered_at"))
    ordered = values.by_currency(Line.objects.filter(order__in=new), sql.ORDERED_EACHES)
    total = new.count()
    text = ", ".join([words.count(total, "PO"), *words.amounts(ordered)]) if total else "none"
    yield SummaryLine(f"Ordered: {text}", period.link("purchase-orders"))
    recent = PurchaseOrder.objects.filter(ordered_at__gte=period.start - _ACKNOWLEDGED_WITHIN)
    lines = Line.objects.filter(order__in=recent, record_accepted__gte=0)
    answered = lines.alias(at=Coalesce("first_answered_at", "outside_at")).filter(
        period.covers("at")
    )
    for label, eaches, query in (
        ("Accepted", sql.CONFIRMED_EACHES, "stage=answered"),
        ("Rejected", sql.REJECTED_EACHES, "result=rejected"),
    ):
        value = listed(words.amounts(values.by_currency(answered, eaches))) or "none"
        yield SummaryLine(f"{label}: {value}", f"{reverse('purchase-orders')}?{query}")
    closing = sum(1 for _ in alerts.closing_windows())
    hours = alerts.WINDOW_WITHIN // timedelta(hours=1)
    text = f"{words.count(closing, 'PO')} with units not shipped" if closing else "none"
    yield SummaryLine(f"Windows closing within {hours} hours: {text}", reverse("shipments"))
