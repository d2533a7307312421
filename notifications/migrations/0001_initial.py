import django.db.models.deletion
import django.db.models.functions.comparison
import django.utils.timezone
from django.db import migrations, models

import sellerhub.db
import sellerhub.indexes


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
                    "region",
                    models.CharField(
                        blank=True, editable=False, max_length=32, verbose_name="AWS region"
                    ),
                ),
                (
                    "arn",
                    models.CharField(
                        blank=True, editable=False, max_length=200, verbose_name="ARN"
                    ),
                ),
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
                    "keywords",
                    models.TextField(blank=True, help_text="Its other order ids, ASINs and SKUs."),
                ),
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
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Keyword",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", sellerhub.db.KeyField(max_length=128)),
                (
                    "notification",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="notifications.notification",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Condition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=32)),
                ("key", sellerhub.db.KeyField(max_length=128)),
                ("is_bad", models.BooleanField(default=False)),
                (
                    "at",
                    models.DateTimeField(blank=True, help_text="The event's own time.", null=True),
                ),
                ("text", models.TextField(blank=True)),
                ("dismissed", models.BooleanField(default=False)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to="accounts.account"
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
                ("sandbox", models.BooleanField(default=False)),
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
                (
                    "subscription_id",
                    sellerhub.db.KeyField(
                        blank=True, help_text="Empty until Amazon has created it.", max_length=128
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("active", "Active"),
                            ("wanted", "Being changed"),
                            ("lost", "Gone from Amazon"),
                            ("ended", "Ended"),
                        ],
                        default="active",
                        max_length=8,
                    ),
                ),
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
                (
                    "replaces",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to="notifications.subscription",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(fields=["state", "id"], name="notification_by_state"),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(fields=["account", "id"], name="notification_by_account"),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(fields=["type", "id"], name="notification_by_type"),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(
                fields=["type", "account", "received_at"], name="notification_arrivals"
            ),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(
                django.db.models.functions.comparison.Coalesce("event_time", "received_at"),
                name="notification_by_time",
            ),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(sellerhub.indexes.Folded("subject"), name="notification_by_subject"),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(
                condition=models.Q(("body__isnull", False)),
                fields=["id"],
                name="notification_with_body",
            ),
        ),
        migrations.AddConstraint(
            model_name="notification",
            constraint=models.UniqueConstraint(
                fields=("notification_id", "type", "source"), name="one_row_per_notification"
            ),
        ),
        migrations.AddIndex(
            model_name="keyword",
            index=models.Index(fields=["text", "notification"], name="keyword_by_text"),
        ),
        migrations.AddConstraint(
            model_name="condition",
            constraint=models.UniqueConstraint(
                fields=("key", "kind", "account"), name="one_row_per_condition"
            ),
        ),
        migrations.AddConstraint(
            model_name="destination",
            constraint=models.UniqueConstraint(
                fields=("application", "region", "sandbox", "destination_id"),
                name="one_row_per_destination",
            ),
        ),
        migrations.AddConstraint(
            model_name="subscription",
            constraint=models.UniqueConstraint(
                condition=models.Q(("subscription_id", ""), _negated=True),
                fields=("subscription_id",),
                name="one_row_per_subscription",
            ),
        ),
    ]
