import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import sellerhub.db
import sellerhub.indexes


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("notifications", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Entity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("order", "Order"),
                            ("shipment", "Shipment"),
                            ("return", "Return"),
                            ("product", "Product"),
                        ],
                        max_length=16,
                    ),
                ),
                ("key", sellerhub.db.KeyField(max_length=128, verbose_name="Kibo's id")),
                ("facts", models.JSONField(default=dict)),
                ("number", sellerhub.db.KeyField(blank=True, db_index=True, max_length=128)),
                ("name", models.TextField(blank=True)),
                ("status", sellerhub.db.KeyField(blank=True, max_length=128)),
                (
                    "amazon_order_id",
                    sellerhub.db.KeyField(blank=True, db_index=True, max_length=128),
                ),
                ("changed_at", models.DateTimeField(blank=True, db_index=True, null=True)),
                ("read_facts", models.JSONField(default=dict)),
                ("read_at", models.DateTimeField(blank=True, null=True)),
                (
                    "read_due_at",
                    models.DateTimeField(
                        blank=True, help_text="Empty while no read is wanted.", null=True
                    ),
                ),
                ("read_failures", models.PositiveIntegerField(default=0)),
                ("read_problem", models.TextField(blank=True)),
                (
                    "seen_at",
                    models.DateTimeField(
                        blank=True, help_text="When a person closed a return's alert.", null=True
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="accounts.account"
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="parts",
                        to="kibo.entity",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "entities",
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "at",
                    models.DateTimeField(help_text="The event's own time, or else its arrival."),
                ),
                ("change", models.JSONField()),
                (
                    "entity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="events",
                        to="kibo.entity",
                    ),
                ),
                (
                    "notification",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="kibo_event",
                        to="notifications.notification",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Tenant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sealed_application_key", models.TextField(blank=True, editable=False)),
                ("sealed_secret", models.TextField(editable=False)),
                (
                    "api_url",
                    models.TextField(
                        blank=True,
                        help_text="Without one it only receives.",
                        verbose_name="API address",
                    ),
                ),
                ("auth_url", models.TextField(blank=True, verbose_name="token address")),
                ("last_delivery_at", models.DateTimeField(blank=True, null=True)),
                (
                    "undelivered_since",
                    models.DateTimeField(
                        blank=True,
                        help_text="When a pull found an event, with no delivery after it.",
                        null=True,
                    ),
                ),
                ("refusals", models.PositiveBigIntegerField(default=0)),
                (
                    "last_refusal",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("unsigned", "it had no signature or no date"),
                            ("wrong", "its signature was wrong"),
                            ("stale", "its date was more than 3 minutes from this machine's clock"),
                        ],
                        max_length=16,
                    ),
                ),
                ("last_refusal_at", models.DateTimeField(blank=True, null=True)),
                ("throttled_since", models.DateTimeField(blank=True, null=True)),
                ("throttled_until", models.DateTimeField(blank=True, null=True)),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="kibo_tenant",
                        to="accounts.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identity", models.CharField(max_length=64)),
                (
                    "received_at",
                    models.DateTimeField(db_index=True, default=django.utils.timezone.now),
                ),
                (
                    "tenant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="kibo.tenant"
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="entity",
            index=models.Index(fields=["kind", "status"], name="entity_by_status"),
        ),
        migrations.AddIndex(
            model_name="entity",
            index=models.Index(sellerhub.indexes.Folded("key"), name="entity_by_key"),
        ),
        migrations.AddIndex(
            model_name="entity",
            index=models.Index(
                condition=models.Q(("read_due_at__isnull", False)),
                fields=["account", "read_due_at"],
                name="entity_to_read",
            ),
        ),
        migrations.AddConstraint(
            model_name="entity",
            constraint=models.UniqueConstraint(
                fields=("key", "kind", "account"), name="one_row_per_entity"
            ),
        ),
        migrations.AddConstraint(
            model_name="receipt",
            constraint=models.UniqueConstraint(
                fields=("identity", "tenant"), name="one_receipt_per_event"
            ),
        ),
    ]
