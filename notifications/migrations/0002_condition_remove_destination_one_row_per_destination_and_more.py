import django.db.models.deletion
from django.db import migrations, models

import sellerhub.db


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_account_marketplace_ids_and_more"),
        ("notifications", "0001_initial"),
    ]

    operations = [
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
            ],
        ),
        migrations.RemoveConstraint(
            model_name="destination",
            name="one_row_per_destination",
        ),
        migrations.RemoveIndex(
            model_name="notification",
            name="notification_by_type",
        ),
        migrations.AddField(
            model_name="destination",
            name="sandbox",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="notification",
            name="keywords",
            field=models.TextField(blank=True, help_text="Its other order ids, ASINs and SKUs."),
        ),
        migrations.AddField(
            model_name="queue",
            name="arn",
            field=models.CharField(blank=True, editable=False, max_length=200, verbose_name="ARN"),
        ),
        migrations.AddField(
            model_name="queue",
            name="region",
            field=models.CharField(
                blank=True, editable=False, max_length=32, verbose_name="AWS region"
            ),
        ),
        migrations.AddField(
            model_name="subscription",
            name="replaces",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                to="notifications.subscription",
            ),
        ),
        migrations.AddField(
            model_name="subscription",
            name="state",
            field=models.CharField(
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
        migrations.AlterField(
            model_name="subscription",
            name="subscription_id",
            field=sellerhub.db.KeyField(
                blank=True, help_text="Empty until Amazon has created it.", max_length=128
            ),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(
                fields=["type", "account", "received_at"], name="notification_by_type"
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
        migrations.AddField(
            model_name="condition",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, to="accounts.account"
            ),
        ),
        migrations.AddField(
            model_name="condition",
            name="notification",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                to="notifications.notification",
            ),
        ),
        migrations.AddConstraint(
            model_name="condition",
            constraint=models.UniqueConstraint(
                fields=("key", "kind", "account"), name="one_row_per_condition"
            ),
        ),
    ]
