"""Point the stored listing and price alerts at the Listing page."""

import re
from urllib.parse import urlencode

from django.apps.registry import Apps
from django.db import migrations

KINDS = ["not_buyable", "listing_errors", "pricing_health", "brand_content", "product_type"]


def relink(apps: Apps, _schema_editor: object) -> None:
    alerts = apps.get_model("alerts", "Alert").objects
    changed = list(alerts.filter(kind__in=KINDS).only("account", "subject_key"))
    for alert in changed:
        query = {"account": alert.account_id, "id": alert.subject_key}
        if parts := re.fullmatch(r"(.+) (A[A-Z0-9]{12,13})", alert.subject_key):
            query |= {"id": parts[1], "in": parts[2]}
        alert.link = f"/listing/?{urlencode(query)}"
    alerts.bulk_update(changed, ["link"], batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("notifications", "0003_good_at"), ("alerts", "0001_initial")]

    operations = [migrations.RunPython(relink, migrations.RunPython.noop)]
