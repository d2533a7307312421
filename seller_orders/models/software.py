"""The webhooks that connect shipping software."""

import uuid
from typing import Self

from django.db import models
from django.utils import timezone

from seller_orders.models.orders import Order
from sellerhub import scope
from sellerhub.subjects import Subject


@scope.exempt("Anyone's action may have to be reported to it. Only administrators are shown it.")
class Webhook(models.Model):
    """A URL that is told when to hold or release an order."""

    name = models.CharField(max_length=100)
    url = models.CharField("URL", max_length=500)
    sealed_secret = models.TextField(editable=False)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @property
    def subject(self) -> Subject:
        return Subject(None, "webhook", str(self.pk))


class DeliveryQuerySet(models.QuerySet["WebhookDelivery"]):
    def waiting(self) -> Self:
        return self.filter(state=WebhookDelivery.State.WAITING)


@scope.by("order")
class WebhookDelivery(models.Model):
    """One message to one webhook, and the state of its delivery."""

    class State(models.TextChoices):
        WAITING = "waiting"
        DELIVERED = "delivered"
        REPLACED = "replaced", "Replaced by a later message"

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    order = models.ForeignKey(Order, models.CASCADE)
    message_id = models.UUIDField(default=uuid.uuid4, editable=False)
    event = models.CharField(max_length=16)
    data = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=16, choices=State, default=State.WAITING, db_index=True)
    tries = models.PositiveIntegerField(default=0)
    next_try_at = models.DateTimeField(default=timezone.now)
    last_error = models.TextField(blank=True)

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "webhook deliveries"

    def __str__(self) -> str:
        return f"{self.event} {self.pk}"
