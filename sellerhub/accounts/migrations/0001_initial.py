import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import sellerhub.db


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Application",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("client_id", sellerhub.db.KeyField(max_length=128, unique=True)),
                ("sealed_secret", models.TextField(editable=False)),
                ("sealed_previous_secret", models.TextField(blank=True, editable=False)),
                ("secret_changed_at", models.DateTimeField(editable=False, null=True)),
                ("secret_expires_at", models.DateTimeField(blank=True, null=True)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RateBucket",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100, unique=True)),
                (
                    "full_at",
                    models.FloatField(
                        default=0, help_text="The Unix time at which it is full again."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Account",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("seller", "Seller"),
                            ("vendor", "Vendor"),
                            ("kibo", "Kibo tenant"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        blank=True,
                        choices=[("na", "North America"), ("eu", "Europe"), ("fe", "Far East")],
                        max_length=8,
                    ),
                ),
                (
                    "partner_id",
                    sellerhub.db.KeyField(
                        blank=True,
                        help_text="A seller's merchant token. Notifications find the account by it.",
                        max_length=128,
                    ),
                ),
                ("marketplace_ids", models.JSONField(blank=True, default=list, editable=False)),
                ("sandbox", models.BooleanField(default=False, help_text="Call Amazon's sandbox.")),
                (
                    "active",
                    models.BooleanField(
                        default=True, help_text="Untick to stop every call to Amazon."
                    ),
                ),
                ("sealed_refresh_token", models.TextField(blank=True, editable=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                (
                    "application",
                    models.ForeignKey(
                        blank=True,
                        help_text="Without one the account is offline, and is fed from files.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.application",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("partner_id", ""), _negated=True),
                        fields=("partner_id", "kind", "region", "sandbox"),
                        name="one_account_per_partner_and_region",
                        violation_error_message="Another account has this partner id in this region.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("kind__in", ("seller", "vendor")), ("region", ""), _negated=True
                        ),
                        name="amazon_account_has_region",
                        violation_error_message="An Amazon account needs a region.",
                    ),
                ],
            },
        ),
    ]
