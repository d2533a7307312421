import django.db.models.expressions
import django.db.models.functions.comparison
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("vendor_orders", "0012_pool_version"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="line",
            index=models.Index(
                condition=models.Q(
                    models.Q(
                        (
                            "received_eaches__gt",
                            django.db.models.expressions.CombinedExpression(
                                django.db.models.functions.comparison.Cast(
                                    django.db.models.functions.comparison.Least(
                                        "record_accepted", "amount"
                                    ),
                                    models.BigIntegerField(),
                                ),
                                "*",
                                models.F("unit_size"),
                            ),
                        ),
                        ("unit", "Cases"),
                    ),
                    models.Q(
                        models.Q(("unit", "Cases"), _negated=True),
                        (
                            "received_eaches__gt",
                            django.db.models.functions.comparison.Cast(
                                django.db.models.functions.comparison.Least(
                                    "record_accepted", "amount"
                                ),
                                models.BigIntegerField(),
                            ),
                        ),
                    ),
                    _connector="OR",
                ),
                fields=["asin"],
                name="lines_over_received",
            ),
        ),
    ]
