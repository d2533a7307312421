import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import sellerhub.db
import sellerhub.indexes


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("notifications", "0001_initial"),
        ("outbox", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="Who uses it, such as “Packing station 2”.", max_length=100
                    ),
                ),
                ("token_hash", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("used_at", models.DateTimeField(blank=True, null=True)),
                ("revoked_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "verbose_name": "API token",
            },
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("url", models.CharField(max_length=500, verbose_name="URL")),
                ("sealed_secret", models.TextField(editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="Alias",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    sellerhub.db.KeyField(
                        help_text="A tracking or warehouse number, in capitals and without spaces.",
                        max_length=128,
                    ),
                ),
                ("order_id", sellerhub.db.KeyField(db_index=True, max_length=128)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "verbose_name_plural": "aliases",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("code", "order_id"), name="one_row_per_order_alias"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Feed",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("feed_id", sellerhub.db.KeyField(blank=True, db_index=True, max_length=128)),
                (
                    "looked_for_at",
                    models.DateTimeField(
                        blank=True,
                        help_text="The reply was lost, so its id comes from Amazon's list.",
                        null=True,
                    ),
                ),
                ("status", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("report_id", models.TextField(blank=True)),
                (
                    "failures",
                    models.JSONField(
                        blank=True, help_text="Null until the report is read.", null=True
                    ),
                ),
                (
                    "doubt",
                    models.TextField(
                        blank=True, help_text="Why the report does not settle every order."
                    ),
                ),
                (
                    "checked_by",
                    models.CharField(
                        blank=True, help_text="The run that last asked.", max_length=32
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="accounts.account"
                    ),
                ),
                (
                    "submissions",
                    models.ManyToManyField(related_name="feeds", to="outbox.submission"),
                ),
            ],
        ),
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
                ("changed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "reread_at",
                    models.DateTimeField(
                        blank=True, help_text="Set while a read from Amazon is owed.", null=True
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.account",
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
                    "unannounced",
                    models.BooleanField(
                        default=False,
                        help_text="The catch-up found this change, and no notification had.",
                    ),
                ),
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
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="observations",
                        to="seller_orders.order",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Case",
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
                            ("ship_rest", "Ship the rest"),
                            ("with_carrier", "Already with the carrier"),
                            ("withdrawn", "Withdrawn by the buyer"),
                            ("shipped", "Shipped anyway"),
                            ("released", "Hold released"),
                            ("amazon", "Amazon fulfils it"),
                        ],
                        db_index=True,
                        max_length=16,
                    ),
                ),
                (
                    "asked_at",
                    models.DateTimeField(blank=True, help_text="By the buyer's clock.", null=True),
                ),
                (
                    "opened_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, help_text="When SellerHub learnt of it."
                    ),
                ),
                ("closed_at", models.DateTimeField(blank=True, null=True)),
                ("held_at", models.DateTimeField(blank=True, null=True)),
                ("hold_reason", models.TextField(blank=True)),
                (
                    "stopped_at",
                    models.DateTimeField(
                        blank=True, null=True, verbose_name="warehouse stopped at"
                    ),
                ),
                ("touched_at", models.DateTimeField(blank=True, null=True)),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("open", "Open"),
                            ("cancelled", "Cancelled"),
                            ("ship_rest", "Ship the rest"),
                            ("with_carrier", "Already with the carrier"),
                            ("withdrawn", "Withdrawn by the buyer"),
                            ("shipped", "Shipped anyway"),
                            ("released", "Hold released"),
                            ("amazon", "Amazon fulfils it"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "decided_on",
                    models.JSONField(
                        blank=True, help_text="The request as it stood then.", null=True
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="case",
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
                        db_index=False,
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
        migrations.CreateModel(
            name="Package",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("carrier", models.TextField()),
                ("tracking", sellerhub.db.KeyField(db_index=True, max_length=128)),
                ("quantities", models.JSONField(help_text="Units by item id.")),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="packages",
                        to="seller_orders.order",
                    ),
                ),
                (
                    "submission",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="package",
                        to="outbox.submission",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Policy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "unclaimed_minutes",
                    models.PositiveIntegerField(
                        default=15,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="Escalate an unclaimed request after (minutes)",
                    ),
                ),
                (
                    "left_minutes",
                    models.PositiveIntegerField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="Escalate a claimed one that is left alone for (minutes)",
                    ),
                ),
                (
                    "ship_by_minutes",
                    models.PositiveIntegerField(
                        default=120,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="Escalate when the ship-by time is this near (minutes)",
                    ),
                ),
                (
                    "auto_cancel_minutes",
                    models.PositiveIntegerField(
                        default=30,
                        help_text="Leave time for a parcel that is being packed to reach the scanner.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(10080),
                        ],
                        verbose_name="Wait before cancelling automatically (minutes)",
                    ),
                ),
                (
                    "auto_cancel_since",
                    models.DateTimeField(
                        blank=True, help_text="Null while automatic cancelling is off.", null=True
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "policy",
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="one_policy")
                ],
            },
        ),
        migrations.CreateModel(
            name="Scan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ("code", sellerhub.db.KeyField(db_index=True, max_length=128)),
                ("order_id", sellerhub.db.KeyField(blank=True, db_index=True, max_length=128)),
                (
                    "verdict",
                    models.CharField(
                        choices=[("ok", "OK"), ("not_sure", "NOT SURE"), ("stop", "STOP")],
                        max_length=8,
                    ),
                ),
                ("text", models.TextField()),
                (
                    "via",
                    models.CharField(
                        choices=[
                            ("scanner", "Scanner"),
                            ("list", "Pasted list"),
                            ("api", "Shipping software"),
                        ],
                        max_length=8,
                    ),
                ),
                (
                    "actor",
                    models.TextField(help_text="The user's or the token's name at the time."),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="WebhookDelivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("message_id", models.UUIDField(default=uuid.uuid4, editable=False)),
                ("event", models.CharField(max_length=16)),
                ("data", models.JSONField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("delivered", "Delivered"),
                            ("replaced", "Replaced by later news"),
                        ],
                        db_index=True,
                        default="waiting",
                        max_length=16,
                    ),
                ),
                ("tries", models.PositiveIntegerField(default=0)),
                ("next_try_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("last_error", models.TextField(blank=True)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="seller_orders.order"
                    ),
                ),
                (
                    "webhook",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="seller_orders.webhook",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "webhook deliveries",
            },
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["changed_at"], name="order_by_change"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=sellerhub.indexes.DescendingIndex(
                fields=["changed_at"], name="order_by_change_down"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["ship_by"], name="order_by_deadline"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=sellerhub.indexes.DescendingIndex(
                fields=["ship_by"], name="order_by_deadline_down"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["account", "changed_at"], name="order_by_account"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["status", "changed_at"], name="order_by_status"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("reread_at__isnull", False)),
                fields=["account", "reread_at"],
                name="order_to_reread",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                fields=("order_id", "account"), name="one_row_per_order"
            ),
        ),
        migrations.AddIndex(
            model_name="observation",
            index=models.Index(
                condition=models.Q(("unannounced", True)), fields=["at"], name="unannounced"
            ),
        ),
        migrations.AddConstraint(
            model_name="observation",
            constraint=models.UniqueConstraint(
                fields=("order", "key"), name="one_row_per_observation"
            ),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["asked_at"], name="case_by_time"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=sellerhub.indexes.DescendingIndex(fields=["asked_at"], name="case_by_time_down"),
        ),
        migrations.AddIndex(
            model_name="orderitem",
            index=models.Index(sellerhub.indexes.Folded("sku"), name="item_by_sku"),
        ),
        migrations.AddIndex(
            model_name="orderitem",
            index=models.Index(fields=["asin"], name="item_by_asin"),
        ),
        migrations.AddConstraint(
            model_name="orderitem",
            constraint=models.UniqueConstraint(
                fields=("order", "item_id"), name="one_row_per_item"
            ),
        ),
    ]
