import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import sellerhub.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Queue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("url", models.CharField(max_length=500, unique=True, verbose_name="URL")),
                (
                    "active",
                    models.BooleanField(default=True, help_text="Untick to stop reading it."),
                ),
                (
                    "access_key_id",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, AWS credentials come from the machine's usual places.",
                        max_length=128,
                        verbose_name="AWS access key id",
                    ),
                ),
                ("sealed_secret_key", models.TextField(blank=True, editable=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("last_success_at", models.DateTimeField(editable=False, null=True)),
                ("last_error", models.TextField(blank=True, editable=False)),
                ("by_sync", models.BooleanField(default=False, editable=False)),
                ("consumer_seen_at", models.DateTimeField(editable=False, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Destination",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        choices=[("na", "North America"), ("eu", "Europe"), ("fe", "Far East")],
                        max_length=8,
                    ),
                ),
                ("destination_id", sellerhub.db.KeyField(max_length=128)),
                ("name", models.TextField(blank=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[("sqs", "SQS"), ("eventbridge", "EventBridge")], max_length=16
                    ),
                ),
                (
                    "resource",
                    models.TextField(help_text="A queue's ARN, or an event source's name."),
                ),
                (
                    "application",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="accounts.application"
                    ),
                ),
                (
                    "queue",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="notifications.queue",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Subscription",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("type", sellerhub.db.KeyField(max_length=128)),
                ("subscription_id", sellerhub.db.KeyField(max_length=128, unique=True)),
                ("payload_version", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("directive", models.JSONField(blank=True, default=dict)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                (
                    "ended_at",
                    models.DateTimeField(
                        blank=True,
                        help_text="The row stays, so that late messages find their account.",
                        null=True,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="accounts.account"
                    ),
                ),
                (
                    "destination",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="notifications.destination",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Notification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[("amazon", "Amazon"), ("kibo", "Kibo")], max_length=16
                    ),
                ),
                ("type", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("notification_id", sellerhub.db.KeyField(max_length=128)),
                (
                    "body",
                    sellerhub.db.CompressedField(
                        help_text="As received. The row's key outlives it.", null=True
                    ),
                ),
                ("received_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("event_time", models.DateTimeField(blank=True, null=True)),
                ("subject", sellerhub.db.KeyField(blank=True, max_length=128)),
                ("summary", models.TextField(blank=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("applied", "Applied"),
                            ("unmatched", "Unmatched"),
                            ("unreadable", "Unreadable"),
                            ("failed", "Failed"),
                        ],
                        default="pending",
                        max_length=16,
                    ),
                ),
                ("problem", models.TextField(blank=True)),
                (
                    "dismissed",
                    models.BooleanField(default=False, help_text="A person has seen its problem."),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["state", "id"], name="notification_by_state"),
                    models.Index(fields=["type", "id"], name="notification_by_type"),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("notification_id", "type", "source"),
                        name="one_row_per_notification",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="destination",
            constraint=models.UniqueConstraint(
                fields=("application", "region", "destination_id"), name="one_row_per_destination"
            ),
        ),
    ]
