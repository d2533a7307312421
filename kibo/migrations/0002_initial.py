import django.db.models.deletion
from django.db import migrations, models

import sellerhub.indexes


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("kibo", "0001_initial"),
        ("notifications", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="notification",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="kibo_event",
                to="notifications.notification",
            ),
        ),
        migrations.AddField(
            model_name="tenant",
            name="account",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="kibo_tenant",
                to="accounts.account",
            ),
        ),
        migrations.AddField(
            model_name="receipt",
            name="tenant",
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="kibo.tenant"),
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
