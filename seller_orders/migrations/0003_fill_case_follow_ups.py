"""Fill the new columns of the cases that are stored already."""

from datetime import timedelta

from django.apps.registry import Apps
from django.db import migrations
from django.db.models import F, Max
from django.db.models.functions import Coalesce
from django.utils import timezone

# An order that shipped despite its case longer ago than this raises no alert now.
STILL_WORTH_AN_ALERT = timedelta(days=30)


def fill(apps: Apps, _schema_editor: object) -> None:
    cases = apps.get_model("seller_orders", "Case").objects
    cases.filter(stopped_at__isnull=False).update(pulled_up_to=F("stopped_at"))
    # A decision that names no request can only have ended a hold.
    ended_holds = cases.filter(decided_on__isnull=True).exclude(decision="").exclude(hold_reason="")
    ended_holds.update(ended_hold_at=Coalesce("asked_at", "opened_at"))
    shipped = cases.filter(outcome__in=["shipped", "ship_rest"], order__status="shipped")
    shipped.filter(order__changed_at__lt=timezone.now() - STILL_WORTH_AN_ALERT).update(
        resolved="shipped"
    )
    _mark_overrides(apps)


def _mark_overrides(apps: Apps) -> None:
    """Only the audit log says that a decision was made in order to confirm a shipment."""
    entries = apps.get_model("staff", "AuditEntry").objects.filter(action="closed")
    cases = apps.get_model("seller_orders", "Case").objects
    decided = cases.filter(decision__in=["shipped", "ship_rest"]).select_related("order")
    for case in decided.exclude(order__status__in=["shipped", "cancelled"]):
        about = entries.filter(account=case.order.account_id, subject_key=case.order.order_id)
        entry = about.order_by("pk").last()
        if entry and "Confirmed a shipment despite it:" in entry.text:
            earlier = case.order.packages.filter(submission__created_at__lt=entry.at)
            case.override_after_package = earlier.aggregate(last=Max("pk"))["last"] or 0
            case.save(update_fields=["override_after_package"])


class Migration(migrations.Migration):
    dependencies = [("seller_orders", "0002_case_follow_ups"), ("staff", "0001_initial")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
