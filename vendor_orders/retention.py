"""How long POs and stock imports are kept."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet

from sellerhub.outbox.models import Submission
from sellerhub.upkeep.retention_rules import Rule, has_open_alert, live_submissions
from vendor_orders import queries
from vendor_orders.models import Answer, Count, ExportFile, OddOrder, PurchaseOrder
from vendor_orders.models.departures import Mark
from vendor_orders.models.orders import SUBJECT_KIND

FEWEST_DAYS = 181  # the sweeps read back 180 days, and would restore a PO without its answers

# Each gives a condition for the POs that another app still needs, such as invoiced ones.
KEPT: list[Callable[[], Exists]] = []


def _orders(before: datetime) -> QuerySet[PurchaseOrder]:
    live = live_submissions(before).filter(
        account=OuterRef("account"), subject_kind=SUBJECT_KIND, subject_key=OuterRef("number")
    )
    return PurchaseOrder.objects.filter(
        queries.CLOSED,
        ~Exists(live),
        ~has_open_alert(SUBJECT_KIND, "number"),
        *(~is_needed() for is_needed in KEPT),
        updated_at__lt=before,
    )


def _remove_orders(orders: QuerySet[PurchaseOrder]) -> None:
    Submission.objects.filter(answer__line__order__in=orders).delete()
    Answer.objects.filter(line__order__in=orders).delete()
    orders.delete()


def _counts(before: datetime) -> QuerySet[Count]:
    """Old stock imports. A pool's latest is kept, because it can be undone."""
    applied = Q(state=Count.State.APPLIED)
    newer = Count.objects.filter(applied, pool=OuterRef("pool"), at__gt=OuterRef("at"))
    return Count.objects.filter(~applied | Exists(newer), at__lt=before)


RULES = (
    Rule(
        name="purchase-orders",
        fewest_days=FEWEST_DAYS,
        expired=_orders,
        remove=_remove_orders,
        batch_size=20,
    ),
    Rule(
        name="purchase-orders",
        fewest_days=FEWEST_DAYS,
        expired=lambda before: OddOrder.objects.filter(dismissed=True, seen_at__lt=before),
    ),
    Rule(
        name="purchase-orders",
        fewest_days=FEWEST_DAYS,
        expired=lambda before: ExportFile.objects.filter(at__lt=before),
    ),
    Rule(
        name="purchase-orders",
        fewest_days=FEWEST_DAYS,
        expired=lambda before: Mark.objects.filter(departures=None, marked_at__lt=before),
    ),
    Rule(name="stock-counts", expired=_counts, batch_size=10),
)
