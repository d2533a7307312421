import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import sellerhub.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("outbox", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PurchaseOrder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", sellerhub.db.KeyField(max_length=128)),
                (
                    "state",
                    sellerhub.db.KeyField(
                        blank=True, max_length=128, verbose_name="Amazon's state"
                    ),
                ),
                (
                    "record_closed",
                    models.BooleanField(default=False, help_text="Its status reads CLOSED."),
                ),
                (
                    "revision",
                    models.PositiveIntegerField(
                        default=0, help_text="0 until its details are known."
                    ),
                ),
                ("answer_due_at", models.DateTimeField(blank=True, null=True)),
                ("line_count", models.PositiveIntegerField(blank=True, null=True)),
                ("ordered_eaches", models.BigIntegerField(blank=True, null=True)),
                ("ordered_at", models.DateTimeField(blank=True, db_index=True, null=True)),
                ("changed_at", models.DateTimeField(blank=True, null=True)),
                ("state_changed_at", models.DateTimeField(blank=True, null=True)),
                ("order_type", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("deal_code", models.TextField(blank=True)),
                ("payment_method", models.TextField(blank=True)),
                ("vendor_code", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("ship_to", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("window_kind", models.CharField(blank=True, max_length=16)),
                ("window_start", models.DateTimeField(blank=True, null=True)),
                ("window_end", models.DateTimeField(blank=True, null=True)),
                ("parties", models.JSONField(blank=True, default=dict)),
                ("import_details", models.JSONField(blank=True, default=dict)),
                ("raw", sellerhub.db.CompressedField(help_text="As last read.", null=True)),
                (
                    "read_at",
                    models.DateTimeField(
                        blank=True, help_text="From Amazon, not a file.", null=True
                    ),
                ),
                ("record_read_at", models.DateTimeField(blank=True, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="accounts.account"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Line",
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
                        help_text="Its number without leading zeros.", max_length=128
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                (
                    "revision",
                    models.PositiveIntegerField(
                        help_text="The PO's revision that last changed it."
                    ),
                ),
                (
                    "sequence",
                    models.TextField(blank=True, help_text="Its number as Amazon wrote it."),
                ),
                (
                    "asin",
                    sellerhub.db.KeyField(
                        blank=True, db_index=True, max_length=128, verbose_name="ASIN"
                    ),
                ),
                ("vendor_product_id", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("amount", models.IntegerField(blank=True, null=True)),
                ("unit", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("unit_size", models.IntegerField(blank=True, null=True)),
                ("backorder_allowed", models.BooleanField(default=False)),
                ("cost", sellerhub.db.ExactDecimalField(blank=True, null=True)),
                ("currency", sellerhub.db.KeyField(blank=True, max_length=128)),
                (
                    "weight_unit",
                    sellerhub.db.KeyField(
                        blank=True, help_text="Set if the cost is per weight.", max_length=128
                    ),
                ),
                ("list_price", sellerhub.db.ExactDecimalField(blank=True, null=True)),
                ("list_currency", sellerhub.db.KeyField(blank=True, max_length=128)),
                (
                    "outside_revision",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="The PO's revision at its last answer from outside SellerHub.",
                    ),
                ),
                ("record_answered", models.BooleanField(default=False)),
                ("record_accepted", models.IntegerField(blank=True, null=True)),
                ("record_rejected", models.IntegerField(blank=True, null=True)),
                ("record_entries", models.PositiveIntegerField(default=0)),
                ("record_newest_at", models.DateTimeField(blank=True, null=True)),
                ("record_first_accepted", models.IntegerField(blank=True, null=True)),
                ("received_eaches", models.BigIntegerField(blank=True, null=True)),
                ("last_received_at", models.DateTimeField(blank=True, null=True)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="vendor_orders.purchaseorder",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("title", models.TextField()),
                (
                    "changes",
                    models.JSONField(
                        default=list, help_text="Each has line, what, before and after."
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="revisions",
                        to="vendor_orders.purchaseorder",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("accepted", models.PositiveIntegerField(default=0)),
                ("accepted_on", models.DateField(blank=True, null=True)),
                ("backordered", models.PositiveIntegerField(default=0)),
                ("backordered_on", models.DateField(blank=True, null=True)),
                ("rejected", models.PositiveIntegerField(default=0)),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("TemporarilyUnavailable", "Out of stock for now"),
                            ("InvalidProductIdentifier", "Not our product"),
                            ("ObsoleteProduct", "Discontinued"),
                        ],
                        max_length=32,
                    ),
                ),
                ("cost", sellerhub.db.ExactDecimalField(blank=True, null=True)),
                (
                    "eaches_per_unit",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="As it was then: Amazon may change the case size.",
                        null=True,
                    ),
                ),
                ("saved_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "saved_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="outbox.submission",
                    ),
                ),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="answers",
                        to="vendor_orders.line",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("submission", "line"), name="one_answer_per_line"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("submission", None)),
                        fields=("line",),
                        name="one_draft_per_line",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="OddOrder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64)),
                ("number", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("raw", models.TextField()),
                ("problem", models.TextField()),
                ("seen_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("dismissed", models.BooleanField(default=False)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="accounts.account"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("account", "digest"), name="one_row_per_odd_order"
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="purchaseorder",
            constraint=models.UniqueConstraint(
                fields=("number", "account"), name="one_row_per_purchase_order"
            ),
        ),
        migrations.AddConstraint(
            model_name="line",
            constraint=models.UniqueConstraint(fields=("order", "key"), name="one_row_per_line"),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.UniqueConstraint(
                fields=("order", "number"), name="one_row_per_revision"
            ),
        ),
    ]
