import django.core.validators
from django.db import migrations, models

import sellerhub.db


class Migration(migrations.Migration):
    dependencies = [
        ("seller_orders", "0003_fill_case_follow_ups"),
    ]

    operations = [
        migrations.AlterField(
            model_name="case",
            name="announced",
            field=models.JSONField(
                blank=True,
                help_text="The request and left-out items at the last refresh.",
                null=True,
            ),
        ),
        migrations.AlterField(
            model_name="case",
            name="asked_at",
            field=models.DateTimeField(
                blank=True, help_text="When the request or hold began.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="case",
            name="decided_on",
            field=models.JSONField(blank=True, help_text="The request when decided.", null=True),
        ),
        migrations.AlterField(
            model_name="case",
            name="items_wanted_again",
            field=models.JSONField(
                blank=True, default=list, help_text="Left-out items whose request was withdrawn."
            ),
        ),
        migrations.AlterField(
            model_name="feed",
            name="doubt",
            field=models.TextField(blank=True, help_text="Why the report is inconclusive."),
        ),
        migrations.AlterField(
            model_name="observation",
            name="key",
            field=sellerhub.db.KeyField(
                help_text="Identifies its source, so that a replay replaces it.", max_length=128
            ),
        ),
        migrations.AlterField(
            model_name="order",
            name="amazon_status",
            field=sellerhub.db.KeyField(
                blank=True, max_length=128, verbose_name="status at Amazon"
            ),
        ),
        migrations.AlterField(
            model_name="order",
            name="reread_at",
            field=models.DateTimeField(
                blank=True, help_text="Set until the order is next read from Amazon.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="policy",
            name="left_minutes",
            field=models.PositiveIntegerField(
                default=30,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(10080),
                ],
                verbose_name="Escalate a claimed request with no activity after (minutes)",
            ),
        ),
        migrations.AlterField(
            model_name="webhookdelivery",
            name="state",
            field=models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("delivered", "Delivered"),
                    ("replaced", "Replaced by a later message"),
                ],
                db_index=True,
                default="waiting",
                max_length=16,
            ),
        ),
    ]
