"""How long Kibo's orders, shipments and returns are kept."""

from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Upper

from kibo import fold
from kibo.models import Entity, Event, Receipt
from kibo.payloads.facts import Kind
from seller_orders.models import Case
from sellerhub.alerts.models import Alert
from sellerhub.upkeep.retention_rules import Rule


def _is_needed() -> Q:
    """Match the entities with an open alert, or whose Amazon order has an open case."""
    alerts = Alert.objects.open().filter(account=OuterRef("account"), subject_key=OuterRef("key"))
    return Q(Exists(alerts)) | Q(amazon_order_id__in=Case.objects.open().values("order__order_id"))


def _entities(before: datetime) -> QuerySet[Entity]:
    """Return the expired entities. An order expires only after its shipments and returns."""
    return (
        Entity.objects.alias(upper_status=Upper("status"))
        .filter(
            Q(upper_status__in=fold.FINAL) | Q(kind=Kind.PRODUCT), changed_at__lt=before, parts=None
        )
        .exclude(_is_needed())
    )


def _receipts(before: datetime) -> QuerySet[Receipt]:
    old = Receipt.objects.filter(received_at__lt=before)
    return old if old.exists() else old.none()  # exists() uses the index, and is quick


def needed_events() -> QuerySet[Event]:
    """Return the events whose notifications must be kept, however old they are."""
    return Event.objects.filter(entity__in=Entity.objects.filter(_is_needed()))


RULES = (
    Rule(name="kibo", fewest_days=30, expired=_entities),
    Rule(name="kibo", fewest_days=30, expired=_receipts, batch_size=500),
)
