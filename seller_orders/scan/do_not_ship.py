"""The do-not-ship list: what the warehouse has to pull, or leave on the shelf."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import F, QuerySet
from django.utils import timezone

from seller_orders.case_outcomes import Ending
from seller_orders.facts import TO_SHIP, Channel, Status, names
from seller_orders.models import Alias, Order
from seller_orders.models.cases import whereabouts
from sellerhub.bulk import Among

# A cancelled order's parcel may still stand on a shelf.
CANCELLED_WITHIN = timedelta(days=7)


@dataclass(frozen=True)
class Entry:
    order: Order
    why: str
    skus: str
    aliases: list[str]


def entries(among: QuerySet[Order]) -> list[Entry]:
    """Open cases first, the most pressing at the top."""
    since = timezone.now() - CANCELLED_WITHIN
    cancelled = among.filter(status=Status.CANCELLED, changed_at__gt=since)
    # A query each, because their union would be judged order by order.
    parts = (
        among.filter(case__outcome=Ending.OPEN),
        among.filter(case__outcome=Ending.SHIP_REST, status__in=TO_SHIP),
        cancelled.exclude(channel=Channel.AMAZON),
    )
    listed = {pk for part in parts for pk in part.order_by().values_list("pk", flat=True)}
    orders = (
        Order.objects.filter(Among("pk", listed))
        .in_full()
        .annotate(**whereabouts())
        .order_by(F("ship_by").asc(nulls_last=True), "pk")
    )
    aliases = defaultdict(list)
    known = Alias.objects.filter(Among("order_id", [order.order_id for order in orders]))
    for order_id, code in known.order_by("code").values_list("order_id", "code"):
        aliases[order_id].append(code)
    return [
        Entry(order, *_what(order), aliases[order.order_id])
        for order in sorted(orders, key=lambda order: order.status == Status.CANCELLED)
    ]


def _what(order: Order) -> tuple[str, str]:
    facts = order.facts
    if order.status == Status.CANCELLED:
        return "Cancelled", names(facts.items)
    if order.case.outcome == Ending.SHIP_REST:
        return "Leave these items out", names(order.left_out)
    return "On hold" if order.case.is_hold_alone else "Cancel requested", names(facts.items)
