"""The vendor's charts, from Amazon's own record of each line, by the week of the PO."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from django.db.models import Aggregate, Count, FloatField, Q, QuerySet, Sum
from django.db.models.functions import Cast

from sellerhub.dashboard.performance.charts import Chart, Links, Series, Weeks, percent
from sellerhub.ui.words import places
from vendor_orders import results
from vendor_orders.models import Line, PurchaseOrder
from vendor_orders.products.matching import Catalogues
from vendor_orders.quantities import sql
from vendor_orders.terms.case_costs import CaseCosts
from vendor_orders.values import cost_of

MOST_PRODUCTS = 10
VALUE_NOTE = (
    "A line's value is its cost times its single units: a case of 12 at 4.50 counts as 54.00, "
    "unless its vendor code's costs are for one case. "
    "Lines priced by weight are left out, and currencies are never added together."
)


def totals_of_orders() -> dict[str, Aggregate]:
    """Sums over POs. One that has time left, or was acknowledged at an unknown time, is not due."""
    return {
        "confirmed": Sum("confirmed_eaches"),
        "got": Sum("received_eaches"),
        "due": Count("pk", filter=Q(was_on_time__isnull=False) | results.is_overdue()),
        "on_time": Count("pk", filter=Q(was_on_time=True)),
    }


def rejected_units() -> Sum:
    # As a float, because a sum of integers can overflow on SQLite.
    return Sum(Cast(sql.REJECTED_EACHES, FloatField()))


def charts(weeks: Weeks) -> list[Chart]:
    orders = PurchaseOrder.objects.filter(ordered_at__gte=weeks.start)
    orders = orders.filter(account=weeks.account) if weeks.account else orders
    placed = orders.exclude(ordered_eaches=0).values(week=weeks.index_of("ordered_at"))
    totals = {row["week"]: row for row in placed.annotate(**totals_of_orders())}
    if not totals:
        return []

    def column(name: str) -> list[int]:
        return [int(totals.get(week, {}).get(name) or 0) for week in range(len(weeks.labels))]

    short_lines = results.short_lines().filter(order__in=orders.filter(results.HAS_SHORT_LINES))
    answered = column("confirmed")
    weekly = short_lines.order_by().values_list(weeks.index_of("order__ordered_at"))
    for week, rejected in weekly.annotate(units=rejected_units()):
        if rejected:
            answered[week] += int(rejected)
    return [
        Chart(
            title="Acceptance rate",
            lead="Units accepted or backordered, of those on acknowledged lines.",
            labels=weeks.labels,
            series=[percent("Accepted", column("confirmed"), answered)],
            details=[Series("Units acknowledged", answered)],
            links=weeks.links("purchase-orders", result="rejected"),
            top=100,
        ),
        Chart(
            title="On-time acknowledgements",
            lead="POs acknowledged within 24 hours, of those acknowledged or overdue.",
            labels=weeks.labels,
            series=[percent("On time", column("on_time"), column("due"))],
            details=[Series("POs", column("due"))],
            links=weeks.links("purchase-orders", result="late"),
            top=100,
        ),
        Chart(
            title="Confirmed against received",
            lead="In units. Some may still be in transit.",
            labels=weeks.labels,
            series=[Series("Confirmed", column("confirmed")), Series("Received", column("got"))],
            links=weeks.links("purchase-orders", result="unreceived"),
            note=VALUE_NOTE,
        ),
        *_lost(short_lines.filter(weight_unit="").order_by(), weeks),
    ]


def _lost(lines: QuerySet[Line], weeks: Weeks) -> Iterator[Chart]:
    """Charts of the value rejected, by week and by product, for each currency."""
    lost = cost_of(sql.REJECTED_EACHES)
    units_priced = CaseCosts().units_priced_in_sql()
    by_week: dict[str, list[Decimal]] = defaultdict(lambda: [Decimal()] * len(weeks.labels))
    weekly = lines.values_list("currency", weeks.index_of("order__ordered_at"), units_priced)
    for currency, week, priced, value in weekly.annotate(lost=lost):
        if value:
            by_week[currency][week] += value / priced
    catalogues = Catalogues()
    by_product: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    named = lines.values_list(
        "currency", "order__account", "asin", "vendor_product_id", units_priced
    )
    for currency, account, asin, product_id, priced, value in named.annotate(lost=lost):
        match = catalogues.match(account, asin, product_id)
        if value:
            by_product[currency][(match and match.sku) or asin or product_id] += value / priced
    links = weeks.links("purchase-orders", result="rejected")
    rejected_of = partial(weeks.period.link, "purchase-orders", result="rejected")
    for currency, values in sorted(by_week.items()):
        worst = sorted(by_product[currency].items(), key=lambda pair: -pair[1])[:MOST_PRODUCTS]
        name = f"Lost, {currency}"
        yield Chart(
            title=f"Value lost by week, in {currency}",
            lead="What was ordered and rejected.",
            labels=weeks.labels,
            series=[Series(name, values)],
            links=links,
        )
        yield Chart(
            title=f"Value lost by product, in {currency}",
            lead=f"The {MOST_PRODUCTS} that lost the most over these weeks.",
            labels=[product for product, _ in worst],
            series=[
                Series(name, [value for _, value in worst], f"{{:,.{places(currency)}f}}".format)
            ],
            links=Links(links.whole, [rejected_of(q=product) for product, _ in worst]),
            by="Product",
        )
