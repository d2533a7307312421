import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import sellerhub.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("notifications", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("order_id", sellerhub.db.KeyField(max_length=128)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("other", "Other"),
                            ("pending", "Pending"),
                            ("unshipped", "Unshipped"),
                            ("partially_shipped", "Partly shipped"),
                            ("shipped", "Shipped"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="other",
                        max_length=24,
                    ),
                ),
                (
                    "amazon_status",
                    sellerhub.db.KeyField(
                        blank=True, max_length=128, verbose_name="Amazon's word for it"
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        blank=True,
                        choices=[("seller", "Seller"), ("amazon", "Amazon")],
                        max_length=8,
                        verbose_name="fulfilled by",
                    ),
                ),
                ("marketplace_id", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("purchased_at", models.DateTimeField(blank=True, null=True)),
                ("ship_by", models.DateTimeField(blank=True, null=True)),
                ("changed_at", models.DateTimeField(blank=True, db_index=True, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="accounts.account"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Observation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    sellerhub.db.KeyField(
                        help_text="Names where it came from, so that a replay replaces it.",
                        max_length=128,
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("notification", "Notification"),
                            ("read", "Read from Amazon"),
                            ("fix", "Fixed in the admin"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "at",
                    models.DateTimeField(blank=True, help_text="The event's own time.", null=True),
                ),
                ("facts", models.JSONField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "notification",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="notifications.notification",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="observations",
                        to="seller_orders.order",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CancelRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("cancelled", "Cancelled"),
                            ("shipped", "Shipped"),
                            ("withdrawn", "Withdrawn"),
                            ("amazon", "Amazon fulfils it"),
                        ],
                        db_index=True,
                        max_length=16,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("requested_at", models.DateTimeField(blank=True, null=True)),
                ("closed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="cancel_request",
                        to="seller_orders.order",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="OrderItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("item_id", sellerhub.db.KeyField(max_length=128)),
                ("sku", models.TextField(blank=True, verbose_name="SKU")),
                ("asin", sellerhub.db.KeyField(blank=True, max_length=128, verbose_name="ASIN")),
                ("title", models.TextField(blank=True)),
                ("quantity", models.IntegerField(blank=True, null=True)),
                ("shipped", models.IntegerField(blank=True, null=True)),
                ("cancel_requested", models.BooleanField(blank=True, null=True)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="items",
                        to="seller_orders.order",
                    ),
                ),
            ],
            options={
                "ordering": ["item_id"],
            },
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                fields=("order_id", "account"), name="one_row_per_order"
            ),
        ),
        migrations.AddConstraint(
            model_name="observation",
            constraint=models.UniqueConstraint(
                fields=("order", "key"), name="one_row_per_observation"
            ),
        ),
        migrations.AddConstraint(
            model_name="orderitem",
            constraint=models.UniqueConstraint(
                fields=("order", "item_id"), name="one_row_per_item"
            ),
        ),
    ]
