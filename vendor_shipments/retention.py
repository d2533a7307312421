"""How long shipments are kept. Their SSCCs are kept for good."""

from collections.abc import Callable
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from sellerhub.outbox.models import Submission
from sellerhub.upkeep.retention_rules import Rule, has_open_alert, live_submissions
from vendor_shipments.models import SUBJECT_KIND, Content, Shipment
from vendor_shipments.packing import carton_rows

FEWEST_DAYS = 366  # Amazon refuses a shipment id that was used within a year

# Each gives a condition for the shipments that another app still needs, such as invoiced ones.
KEPT: list[Callable[[], Exists]] = []


def _expired(before: datetime) -> QuerySet[Shipment]:
    """Old shipments and drafts, once their POs are closed."""
    live = live_submissions(before).filter(
        account=OuterRef("account"), subject_kind=SUBJECT_KIND, subject_key=OuterRef("identifier")
    )
    on_open_po = Content.objects.filter(
        carton__shipment=OuterRef("pk"), line__order__record_closed=False
    ).exclude(line__order__state__iexact="closed")
    return Shipment.objects.filter(
        ~Exists(live),
        ~Exists(on_open_po),
        ~has_open_alert(SUBJECT_KIND, "identifier"),
        *(~is_needed() for is_needed in KEPT),
        updated_at__lt=before,
    )


def _remove(rows: QuerySet[Shipment]) -> None:
    shipments = list(rows)
    carton_rows.delete([one.pk for one in shipments])
    for one in shipments:
        Submission.objects.about(one.subject).delete()
        one.delete()


RULE = Rule(
    name="shipments",
    fewest_days=FEWEST_DAYS,
    expired=_expired,
    remove=_remove,
    batch_size=5,  # each may have 10,000 cartons
)
