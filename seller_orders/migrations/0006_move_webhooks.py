"""Moves webhooks and their deliveries to the webhooks app.

They keep their keys: alerts and the audit log name a webhook by its key, and a delivery from
version 0.1.0 uses its own as its sequence number.
"""

from typing import Any

from django.core.management.color import no_style
from django.db import migrations

COPY_DELIVERIES = """
    INSERT INTO webhooks_delivery (
        id, webhook_id, message_id, event, data, created_at, state, tries, next_try_at, last_error,
        job, account_id, subject_kind, subject_key
    )
    SELECT
        d.id, d.webhook_id, d.message_id, d.event, d.data, d.created_at, d.state, d.tries,
        d.next_try_at, d.last_error, 'shipping-webhooks', o.account_id, 'order', o.order_id
    FROM seller_orders_webhookdelivery d JOIN seller_orders_order o ON o.id = d.order_id
"""


def move(apps: Any, schema_editor: Any) -> None:
    webhook, delivery = (apps.get_model("webhooks", name) for name in ("Webhook", "Delivery"))
    released = apps.get_model("seller_orders", "Webhook").objects.values()
    webhook.objects.bulk_create(webhook(topics=["holds"], **row) for row in released)
    schema_editor.execute(COPY_DELIVERIES)
    connection = schema_editor.connection
    for statement in connection.ops.sequence_reset_sql(no_style(), [webhook, delivery]):
        schema_editor.execute(statement)
    # PostgreSQL alters no table that has checks waiting, and a restore is one transaction.
    connection.check_constraints(["webhooks_delivery"])


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0001_initial"), ("seller_orders", "0005_move_tokens")]

    operations = [
        migrations.RunPython(move, migrations.RunPython.noop),
        migrations.DeleteModel(name="WebhookDelivery"),
        migrations.DeleteModel(name="Webhook"),
    ]
