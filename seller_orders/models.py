from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from notifications.models import Notification
from seller_orders import facts
from seller_orders.facts import Channel, Source, Status
from seller_orders.fold import Outcome, Seen
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.spapi.regions import MARKETPLACES, Marketplace
from sellerhub.staff.subjects import Subject
from sellerhub.ui.filters import matching


class OrderQuerySet(models.QuerySet["Order"]):
    def search(self, text: str) -> Self:
        by_item = OrderItem.objects.filter(matching(text, "sku", "asin")).values("order")
        return self.filter(matching(text, "order_id") | models.Q(pk__in=by_item))


class Order(models.Model):
    """Everything but its key is derived from its observations."""

    account = models.ForeignKey(Account, models.PROTECT)
    order_id = KeyField()
    status = models.CharField(max_length=24, choices=Status, default=Status.OTHER)
    amazon_status = KeyField("Amazon's word for it", blank=True)
    channel = models.CharField("fulfilled by", max_length=8, choices=Channel, blank=True)
    marketplace_id = KeyField(blank=True)
    purchased_at = models.DateTimeField(null=True, blank=True)
    ship_by = models.DateTimeField(null=True, blank=True)
    changed_at = models.DateTimeField(null=True, blank=True, db_index=True)

    objects = OrderQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["order_id", "account"], name="one_row_per_order")
        ]

    def __str__(self) -> str:
        return self.order_id

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, "order", self.order_id)

    @property
    def marketplace(self) -> Marketplace | None:
        return MARKETPLACES.get(self.marketplace_id)

    @property
    def status_text(self) -> str:
        if self.status == Status.OTHER:
            return self.amazon_status or "Not known"
        return self.get_status_display()

    @property
    def tone(self) -> str:
        return {"unshipped": "busy", "partially_shipped": "busy", "shipped": "good"}.get(
            self.status, ""
        )


class OrderItem(models.Model):
    order = models.ForeignKey(Order, models.CASCADE, related_name="items")
    item_id = KeyField()
    sku = models.TextField("SKU", blank=True)
    asin = KeyField("ASIN", blank=True)
    title = models.TextField(blank=True)
    quantity = models.IntegerField(null=True, blank=True)
    shipped = models.IntegerField(null=True, blank=True)
    cancel_requested = models.BooleanField(null=True, blank=True)

    class Meta:
        ordering = ["item_id"]
        constraints = [
            models.UniqueConstraint(fields=["order", "item_id"], name="one_row_per_item")
        ]

    def __str__(self) -> str:
        return self.sku or self.item_id


class Observation(models.Model):
    order = models.ForeignKey(Order, models.CASCADE, related_name="observations")
    key = KeyField(help_text="Names where it came from, so that a replay replaces it.")
    source = models.CharField(max_length=16, choices=Source)
    at = models.DateTimeField(null=True, blank=True, help_text="The event's own time.")
    facts = models.JSONField()
    notification = models.ForeignKey(Notification, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["order", "key"], name="one_row_per_observation")
        ]

    def __str__(self) -> str:
        return f"{self.get_source_display()} {self.pk}"

    @property
    def seen(self) -> Seen:
        return Seen(self.at, self.source, facts.from_json(self.facts))


class CancelRequestQuerySet(models.QuerySet["CancelRequest"]):
    def open(self) -> Self:
        return self.filter(outcome=Outcome.OPEN)

    def search(self, text: str) -> Self:
        return self.filter(order__in=Order.objects.search(text))

    def for_display(self) -> Self:
        soonest = models.F("order__ship_by").asc(nulls_last=True)
        rows = self.select_related("order__account").prefetch_related("order__items")
        return rows.order_by(soonest, "requested_at", "pk")


class CancelRequest(models.Model):
    """Derived like its order, which has one at most. It reopens if the buyer asks again."""

    order = models.OneToOneField(Order, models.CASCADE, related_name="cancel_request")
    outcome = models.CharField(max_length=16, choices=Outcome, db_index=True)
    reason = models.TextField(blank=True)
    requested_at = models.DateTimeField(null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)

    objects = CancelRequestQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Request to cancel {self.order}"

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.order_id])

    @property
    def is_open(self) -> bool:
        return self.outcome == Outcome.OPEN

    @property
    def tone(self) -> str:
        return {"open": "act", "cancelled": "good", "shipped": "warn"}.get(self.outcome, "")
