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
            name="Alert",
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
                ("text", models.TextField()),
                ("link", models.TextField(help_text="The page where it is resolved.")),
                ("due_at", models.DateTimeField(blank=True, null=True)),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("closed_at", models.DateTimeField(blank=True, null=True)),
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
                        condition=models.Q(("closed_at", None)),
                        fields=("kind", "subject_key", "subject_kind", "account"),
                        name="one_open_alert",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("closed_at", None), ("account", None)),
                        fields=("kind", "subject_key", "subject_kind"),
                        name="one_open_alert_without_account",
                    ),
                ],
            },
        ),
    ]
