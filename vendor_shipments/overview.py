"""Today's figure of what is left to ship. It is polled, so the database sums it."""

from django.db.models import BigIntegerField, Count, F, Max, Min, OuterRef, Q, Subquery, Sum
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce, Greatest
from django.utils import timezone

from sellerhub.dashboard.registry import Tally
from vendor_orders import alerts, queries, values
from vendor_orders.models import Departure, Line
from vendor_orders.quantities import sql
from vendor_shipments.planning import proposals


def _left_to_ship() -> Combinable:
    """Over a Line: the units that Amazon shows as accepted or backordered, less those gone."""
    departures = Departure.objects.filter(line=OuterRef("pk")).order_by().values("line")
    departed = Subquery(departures.annotate(n=Sum("eaches") + Max("earlier_eaches")).values("n"))
    figures = [departed, "asn_eaches", "received_eaches"]
    gone = Greatest(*(Coalesce(one, 0, output_field=BigIntegerField()) for one in figures))
    return sql.CONFIRMED_EACHES - gone


def tally() -> Tally:
    """The open POs with units left to ship, and the value of those units."""
    now, left = timezone.now(), _left_to_ship()
    orders = proposals.current_orders().filter(received_eaches__lt=F("confirmed_eaches"))
    unshipped = Line.objects.filter(order=OuterRef("pk")).alias(left=left).filter(left__gt=0)
    is_closing = Q(window_end__range=(now, now + alerts.WINDOW_WITHIN))
    found = orders.filter(queries.has_any(unshipped)).aggregate(
        total=Count("pk"),
        closing=Count("pk", filter=is_closing),
        soonest=Min("window_end", filter=Q(window_end__gte=now)),
    )
    if not found["total"]:
        return Tally(0)
    urgent = f"{found['closing']:,} closing soon" if found["closing"] else ""
    value = values.by_currency(Line.objects.filter(order__in=orders), Greatest(left, 0))
    return Tally(found["total"], value, found["soonest"], urgent)
