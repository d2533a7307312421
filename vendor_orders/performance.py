"""The vendor's charts, from Amazon's own record of each line, by the week of the PO."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Min, QuerySet, Sum
from django.utils import timezone

from sellerhub.console.performance.charts import Chart, Series, Weeks, percent
from vendor_orders import stages
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.stock.matching import Catalogues
from vendor_orders.terms import FIRST_ANSWER_WITHIN

MOST_PRODUCTS = 10
VALUE_NOTE = (
    "A line's value is its cost times its single units: a case of 12 at 4.50 counts as 54.00, as "
    "Amazon's API model defines it. One of Amazon's samples prices by the case instead, so compare "
    "a case-priced PO with Vendor Central. Lines priced by weight are left out, and currencies are "
    "never added together."
)


def charts(weeks: Weeks) -> list[Chart]:
    orders = PurchaseOrder.objects.filter(ordered_at__gte=weeks.start)
    orders = orders.filter(account=weeks.account) if weeks.account else orders
    rows = orders.values_list("pk", "ordered_at", "ordered_eaches")
    placed = {pk: at for pk, at, eaches in rows if at and eaches != 0}
    if not placed:
        return []
    answered = Line.objects.filter(order__in=orders, record_answered=True).order_by()
    totals: dict[str, Counter[int]] = defaultdict(Counter)
    first_answers = {}
    for pk, ordered, confirmed, received, first_at in (
        answered.filter(amount__gt=0)
        .values_list("order")
        .annotate(
            asked=Sum(stages.ORDERED_EACHES),
            confirmed=Sum(stages.CONFIRMED_EACHES),
            received=Sum("received_eaches"),
            first_at=Min("first_answered_at"),
        )
        .values_list("order", "asked", "confirmed", "received", "first_at")
    ):
        if pk in placed:
            week, first_answers[pk] = weeks.index(placed[pk]), first_at
            for name, units in (("ordered", ordered), ("confirmed", confirmed), ("got", received)):
                totals[name][week] += int(units or 0)
    for pk, at in placed.items():
        first_at, due = first_answers.get(pk), at + FIRST_ANSWER_WITHIN
        # One that is answered at a time unknown, or still has time, says nothing either way.
        if first_at or (pk not in first_answers and due < timezone.now()):
            totals["due"][weeks.index(at)] += 1
            totals["on time"][weeks.index(at)] += bool(first_at and first_at <= due)

    def column(name: str) -> list[int]:
        return [totals[name][week] for week in range(len(weeks.labels))]

    return [
        Chart(
            title="Acceptance rate",
            lead="Single units accepted or backordered, of those ordered on answered lines.",
            labels=weeks.labels,
            series=[percent("Accepted", column("confirmed"), column("ordered"))],
            details=[Series("Units ordered", column("ordered"))],
            top=100,
        ),
        Chart(
            title="On-time answers",
            lead="POs first answered within 24 hours, of those answered or overdue.",
            labels=weeks.labels,
            series=[percent("On time", column("on time"), column("due"))],
            details=[Series("POs", column("due"))],
            top=100,
        ),
        Chart(
            title="Confirmed against received",
            lead="Single units. Some may still be on their way.",
            labels=weeks.labels,
            series=[Series("Confirmed", column("confirmed")), Series("Received", column("got"))],
            note=VALUE_NOTE,
        ),
        *_lost(answered, weeks),
    ]


def _lost(answered: QuerySet[Line], weeks: Weeks) -> Iterator[Chart]:
    lost = answered.annotate(lost=stages.ORDERED_EACHES - stages.CONFIRMED_EACHES)
    rows = lost.filter(lost__gt=0, weight_unit="", cost__isnull=False).values_list(
        *("order__account", "asin", "vendor_product_id", "order__ordered_at"),
        *("currency", "cost", "lost"),
    )
    catalogues = Catalogues()
    by_week: dict[str, list[Decimal]] = defaultdict(lambda: [Decimal()] * len(weeks.labels))
    by_product: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for account, asin, product_id, at, currency, cost, eaches in rows:
        match = catalogues.match(account, asin, product_id)
        by_week[currency][weeks.index(at)] += cost * eaches
        by_product[currency][(match and match.sku) or asin or product_id] += cost * eaches
    for currency, values in sorted(by_week.items()):
        worst = sorted(by_product[currency].items(), key=lambda pair: -pair[1])[:MOST_PRODUCTS]
        name = f"Lost, {currency}"
        yield Chart(
            title=f"Value lost by week, in {currency}",
            lead="What was ordered and rejected.",
            labels=weeks.labels,
            series=[Series(name, values)],
        )
        yield Chart(
            title=f"Value lost by product, in {currency}",
            lead=f"The {MOST_PRODUCTS} that lost the most over these weeks.",
            labels=[product for product, _ in worst],
            series=[Series(name, [value for _, value in worst], "{:,.2f}".format)],
            by="Product",
        )
