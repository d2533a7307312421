"""The baseline: the usual integration, on three plain tables of its own.

It ignores the order of events, keeps no history, raises no alerts and offers no search.
"""

import json
from collections.abc import Sequence

from django.db import connection, models, transaction


class Raw(models.Model):
    notification_id = models.CharField(max_length=128, unique=True)
    body = models.TextField()

    class Meta:
        app_label = "usual"

    def __str__(self) -> str:
        return self.notification_id


class Order(models.Model):
    order_id = models.CharField(max_length=128, unique=True)
    status = models.CharField(max_length=32)
    channel = models.CharField(max_length=8)
    purchased_at = models.DateTimeField()
    ship_by = models.DateTimeField()

    class Meta:
        app_label = "usual"

    def __str__(self) -> str:
        return self.order_id


class Item(models.Model):
    order = models.ForeignKey(Order, models.CASCADE)
    item_id = models.CharField(max_length=128)
    sku = models.CharField(max_length=128)
    quantity = models.IntegerField()
    cancel_requested = models.BooleanField()

    class Meta:
        app_label = "usual"
        unique_together = [("order", "item_id")]

    def __str__(self) -> str:
        return self.item_id


def create_tables() -> None:
    with connection.schema_editor() as editor:
        for model in (Raw, Order, Item):
            editor.create_model(model)


def stored() -> int:
    return Raw._default_manager.count()


def _raw(message: dict, body: str) -> Raw:
    return Raw(notification_id=message["NotificationMetadata"]["NotificationId"], body=body)


def handle(body: str) -> None:
    message = json.loads(body)
    change = message["Payload"]["OrderChangeNotification"]
    summary = change["Summary"]
    with transaction.atomic():
        _raw(message, body).save()
        order, _ = Order._default_manager.update_or_create(
            order_id=change["AmazonOrderId"],
            defaults={
                "status": summary["OrderStatus"],
                "channel": summary["FulfillmentType"],
                "purchased_at": summary["PurchaseDate"],
                "ship_by": summary["LatestShipDate"],
            },
        )
        for item in summary["OrderItems"]:
            Item._default_manager.update_or_create(
                order=order,
                item_id=item["OrderItemId"],
                defaults={
                    "sku": item["SellerSKU"],
                    "quantity": item["Quantity"],
                    "cancel_requested": item["IsBuyerRequestedCancel"],
                },
            )


def keep_raw(bodies: Sequence[str]) -> None:
    """The least that anything could do: one insert for the batch, and nothing else."""
    Raw._default_manager.bulk_create(_raw(json.loads(body), body) for body in bodies)
