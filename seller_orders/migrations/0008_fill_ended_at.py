"""Work out when the stored orders shipped or were cancelled, as the fold does for new ones."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.models import Exists, OuterRef, Subquery


def fill(apps: Apps, _schema_editor: object) -> None:
    seen = apps.get_model("seller_orders", "Observation").objects.filter(order=OuterRef("pk"))
    was_released = Exists(seen.filter(facts__status__in=["unshipped", "partially_shipped"]))
    orders = apps.get_model("seller_orders", "Order").objects
    for status in ("shipped", "cancelled"):
        times = seen.filter(facts__status=status, at__isnull=False).order_by("at").values("at")
        orders.filter(was_released, status=status).update(ended_at=Subquery(times[:1]))


class Migration(migrations.Migration):
    dependencies = [("seller_orders", "0007_ended_at")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
