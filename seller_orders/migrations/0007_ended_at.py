from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("seller_orders", "0006_move_webhooks")]

    operations = [
        migrations.AddField(
            model_name="order",
            name="ended_at",
            field=models.DateTimeField(
                blank=True,
                help_text="When it shipped or was cancelled, if that was seen.",
                null=True,
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                fields=["status", "account", "ship_by"], name="order_by_status_deadline"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["status", "ended_at"], name="order_by_end"),
        ),
    ]
