import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import sellerhub.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("subject_kind", models.CharField(max_length=32)),
                ("subject_key", sellerhub.db.KeyField(db_index=True, max_length=128)),
                ("kind", models.CharField(max_length=32)),
                (
                    "previous",
                    models.BigIntegerField(
                        help_text="The last submission that the person saw, or 0."
                    ),
                ),
                (
                    "revision",
                    models.PositiveIntegerField(help_text="The subject's revision that they saw."),
                ),
                ("summary", models.TextField()),
                ("payload", models.JSONField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Waiting to go"),
                            ("sending", "Sending"),
                            ("sent", "Sent, not yet confirmed"),
                            ("unknown", "Not known if it arrived"),
                            ("confirmed", "Confirmed by Amazon"),
                            ("refused", "Refused by Amazon"),
                            ("differs", "Amazon's record differs"),
                            ("unverifiable", "Sent, cannot be checked"),
                            ("withdrawn", "Withdrawn"),
                            ("superseded", "Replaced by a later one"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=16,
                    ),
                ),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("reason", models.TextField(blank=True)),
                (
                    "findings",
                    models.JSONField(blank=True, default=dict, help_text="What is wrong, by line."),
                ),
                ("next_step_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "alone",
                    models.BooleanField(
                        default=False, help_text="Its batch was refused as a whole."
                    ),
                ),
                (
                    "baseline",
                    models.JSONField(
                        blank=True, default=dict, help_text="Amazon's record just before."
                    ),
                ),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
                (
                    "reference",
                    sellerhub.db.KeyField(
                        blank=True,
                        db_index=True,
                        help_text="Amazon's id for the transaction.",
                        max_length=128,
                    ),
                ),
                ("dismissed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="accounts.account",
                    ),
                ),
                (
                    "created_by",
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
            name="Attempt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "status",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="HTTP status"
                    ),
                ),
                ("request_id", sellerhub.db.KeyField(blank=True, db_index=True, max_length=128)),
                ("outcome", models.TextField(default="No reply was recorded.")),
                (
                    "submission",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="attempts",
                        to="outbox.submission",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddIndex(
            model_name="submission",
            index=models.Index(fields=["created_at"], name="submission_by_time"),
        ),
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.UniqueConstraint(
                fields=("subject_key", "subject_kind", "account", "previous"),
                name="one_submission_follows_another",
            ),
        ),
    ]
