"""The do-not-ship list: what the warehouse has to pull, or leave on the shelf."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import F, QuerySet
from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome
from seller_orders.facts import TO_SHIP, Channel, Status, item_names
from seller_orders.models import Alias, Order
from seller_orders.models.cases import progress_annotations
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
    """Return the list's entries: by ship-by time, with the cancelled orders last."""
    since = timezone.now() - CANCELLED_WITHIN
    cancelled = among.filter(status=Status.CANCELLED, changed_at__gt=since)
    # Three queries, because one query with OR would examine every order.
    parts = (
        among.filter(case__outcome=CaseOutcome.OPEN),
        among.filter(case__outcome=CaseOutcome.SHIP_REST, status__in=TO_SHIP),
        cancelled.exclude(channel=Channel.AMAZON),
    )
    listed = {pk for part in parts for pk in part.order_by().values_list("pk", flat=True)}
    orders = (
        Order.objects.filter(Among("pk", listed))
        .in_full()
        .annotate(**progress_annotations())
        .order_by(F("ship_by").asc(nulls_last=True), "pk")
    )
    aliases = defaultdict(list)
    known = Alias.objects.filter(Among("order_id", [order.order_id for order in orders]))
    for order_id, code in known.order_by("code").values_list("order_id", "code"):
        aliases[order_id].append(code)
    return [
        Entry(order, *_reason_and_skus(order), aliases[order.order_id])
        for order in sorted(orders, key=lambda order: order.status == Status.CANCELLED)
    ]


def _reason_and_skus(order: Order) -> tuple[str, str]:
    """Return why the order is on the list, and the SKUs that must not ship."""
    facts = order.facts
    if order.status == Status.CANCELLED:
        return "Cancelled", item_names(facts.items)
    if order.case.outcome == CaseOutcome.SHIP_REST:
        return "Leave these items out", item_names(order.left_out)
    return "On hold" if order.case.is_hold_alone else "Cancel requested", item_names(facts.items)
