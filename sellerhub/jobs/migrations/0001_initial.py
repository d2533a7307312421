import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="JobState",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("job", models.CharField(max_length=64)),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("queued_until", models.DateTimeField(blank=True, null=True)),
                ("token", models.CharField(blank=True, max_length=32)),
                (
                    "holder",
                    models.CharField(
                        blank=True, help_text="The process with the lease.", max_length=128
                    ),
                ),
                ("leased_until", models.DateTimeField(blank=True, null=True)),
                ("cursor", models.JSONField(blank=True, default=dict)),
                ("last_success_at", models.DateTimeField(blank=True, null=True)),
                (
                    "by_sync",
                    models.BooleanField(default=False, help_text="The last run came from `sync`."),
                ),
                ("last_error", models.TextField(blank=True)),
                (
                    "failures",
                    models.PositiveIntegerField(default=0, help_text="Since the last success."),
                ),
                ("needs_person", models.BooleanField(default=False)),
                (
                    "holds_up",
                    models.CharField(
                        blank=True,
                        help_text="The job that waits for this one, after a restore.",
                        max_length=64,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("job", "account"), name="one_state_per_account"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("account", None)),
                        fields=("job",),
                        name="one_state_without_account",
                    ),
                ],
            },
        ),
    ]
