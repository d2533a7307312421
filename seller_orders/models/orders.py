"""Orders, their items and cancel requests, and the observations that they are derived from."""

from datetime import datetime
from typing import Self
from urllib.parse import quote

from django.db import models
from django.urls import reverse
from django.utils import timezone

from notifications.models import Notification
from seller_orders import facts
from seller_orders.facts import ENDED, Channel, Facts, ItemFacts, Source, Status
from seller_orders.fold import RequestOutcome, Snapshot
from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.indexes import DescendingIndex, Folded
from sellerhub.spapi.regions import MARKETPLACES, Marketplace
from sellerhub.subjects import Subject
from sellerhub.ui import searching
from sellerhub.ui.filters import matching

ORDER_FACTS = ("amazon_status", "channel", "marketplace_id", "purchased_at", "ship_by")
ITEM_FACTS = ("sku", "asin", "title", "quantity", "shipped", "cancel_requested")


def order_matching(text: str) -> models.Q:
    """Return a filter for the orders whose id, or an item's SKU or ASIN, is this text."""
    by_id = Order.objects.filter(searching.exactly(text, "order_id")).values("pk")
    items = OrderItem.objects.filter(item_matching(text)).order_by().values("order")
    return models.Q(pk__in=by_id.union(items, all=True))


def item_matching(text: str) -> models.Q:
    """Return a filter for the items whose SKU or ASIN is this text."""
    return searching.in_any_case(text, "sku") | searching.exactly(text, "asin")


class OrderQuerySet(models.QuerySet["Order"]):
    def locked(self) -> Self:
        """Lock the orders, always in the same sequence so that transactions cannot deadlock."""
        return self.order_by("account_id", "order_id").select_for_update(of=["self"])

    def in_full(self) -> Self:
        """Also load each order's account, request, case and items."""
        return self.select_related("account", "cancel_request", "case").prefetch_related("items")

    def search(self, text: str) -> Self:
        by_item = searching.latest(OrderItem.objects.filter(matching(text, "sku", "asin")))
        part = matching(text, "order_id") | models.Q(pk__in=by_item.values("order"))
        return searching.whole_or_part(self, whole=order_matching(text), part=part)


@scope.by("account")
class Order(models.Model):
    """A seller's order. Its fields are derived from its observations, by `sync.observations`."""

    account = models.ForeignKey(Account, models.PROTECT, db_index=False)
    order_id = KeyField()
    status = models.CharField(max_length=24, choices=Status, default=Status.OTHER)
    amazon_status = KeyField("status at Amazon", blank=True)
    channel = models.CharField("fulfilled by", max_length=8, choices=Channel, blank=True)
    marketplace_id = KeyField(blank=True)
    purchased_at = models.DateTimeField(null=True, blank=True)
    ship_by = models.DateTimeField(null=True, blank=True)
    changed_at = models.DateTimeField(null=True, blank=True)
    ended_at = models.DateTimeField(
        null=True, blank=True, help_text="When it shipped or was cancelled, if that was seen."
    )
    reread_at = models.DateTimeField(
        null=True, blank=True, help_text="Set until the order is next read from Amazon."
    )

    objects = OrderQuerySet.as_manager()

    # From `progress_annotations`.
    is_cancelling: bool
    packed_at: datetime | None

    class Meta:
        indexes = [
            models.Index(fields=["changed_at"], name="order_by_change"),
            DescendingIndex(fields=["changed_at"], name="order_by_change_down"),
            models.Index(fields=["ship_by"], name="order_by_deadline"),
            DescendingIndex(fields=["ship_by"], name="order_by_deadline_down"),
            models.Index(fields=["account", "changed_at"], name="order_by_account"),
            models.Index(fields=["status", "changed_at"], name="order_by_status"),
            models.Index(fields=["status", "account", "ship_by"], name="order_by_status_deadline"),
            models.Index(fields=["status", "ended_at"], name="order_by_end"),
            models.Index(
                fields=["account", "reread_at"],
                condition=models.Q(reread_at__isnull=False),
                name="order_to_reread",
            ),
        ]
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
    def seller_central_url(self) -> str:
        if not self.marketplace:
            return ""
        return f"{self.marketplace.seller_central}/orders-v3/order/{quote(self.order_id, safe='')}"

    @property
    def facts(self) -> Facts:
        """The stored order as `Facts`, so that the same rules can check it and a live read."""
        items = tuple(
            ItemFacts(**{name: getattr(item, name) for name in ("item_id", *ITEM_FACTS)})
            for item in self.items.all()
        )
        request = getattr(self, "cancel_request", None)
        is_asked = bool(request and request.is_open)
        return Facts(
            status=self.status if self.status != Status.OTHER or self.amazon_status else "",
            cancel_requested=is_asked and not any(item.cancel_requested for item in items),
            items=items,
            **{name: getattr(self, name) for name in ORDER_FACTS},
        )

    @property
    def left_out(self) -> list[ItemFacts]:
        """Items that must stay out of the parcel though the rest ships."""
        case = getattr(self, "case", None)
        # Amazon may drop its flag once the item is cancelled, so the decision names the items.
        decided = case.decided_items if case else []
        return [one for one in self.facts.items if one.item_id in decided or one.quantity == 0]

    @property
    def status_text(self) -> str:
        if self.status == Status.OTHER:
            return self.amazon_status or "Not known"
        return self.get_status_display()

    @property
    def has_ended(self) -> bool:
        return self.status in ENDED

    @property
    def tone(self) -> str:
        return {"unshipped": "busy", "partially_shipped": "busy", "shipped": "good"}.get(
            self.status, ""
        )


@scope.by("order")
class OrderItem(models.Model):
    order = models.ForeignKey(Order, models.CASCADE, related_name="items", db_index=False)
    item_id = KeyField()
    sku = models.TextField("SKU", blank=True)
    asin = KeyField("ASIN", blank=True)
    title = models.TextField(blank=True)
    quantity = models.IntegerField(null=True, blank=True)
    shipped = models.IntegerField(null=True, blank=True)
    cancel_requested = models.BooleanField(null=True, blank=True)

    class Meta:
        ordering = ["item_id"]
        indexes = [
            models.Index(Folded("sku"), name="item_by_sku"),
            models.Index(fields=["asin"], name="item_by_asin"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["order", "item_id"], name="one_row_per_item")
        ]

    def __str__(self) -> str:
        return self.sku or self.item_id


@scope.by("order")
class Observation(models.Model):
    """What one notification, API read or admin fix said about an order."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="observations", db_index=False)
    key = KeyField(help_text="Identifies its source, so that a replay replaces it.")
    source = models.CharField(max_length=16, choices=Source)
    at = models.DateTimeField(null=True, blank=True, help_text="The event's own time.")
    facts = models.JSONField()
    notification = models.ForeignKey(Notification, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    unannounced = models.BooleanField(
        default=False, help_text="The catch-up found this change, and no notification had."
    )

    class Meta:
        indexes = [
            models.Index(fields=["at"], condition=models.Q(unannounced=True), name="unannounced")
        ]
        constraints = [
            models.UniqueConstraint(fields=["order", "key"], name="one_row_per_observation")
        ]

    def __str__(self) -> str:
        return f"{self.get_source_display()} {self.pk}"

    @property
    def snapshot(self) -> Snapshot:
        return Snapshot(self.at, self.source, facts.from_json(self.facts))


class CancelRequestQuerySet(models.QuerySet["CancelRequest"]):
    def open(self) -> Self:
        return self.filter(outcome=RequestOutcome.OPEN)


@scope.by("order")
class CancelRequest(models.Model):
    """A buyer's request to cancel an order, derived from the order's observations.

    An order has at most one, which reopens if the buyer asks again.
    """

    order = models.OneToOneField(Order, models.CASCADE, related_name="cancel_request")
    outcome = models.CharField(max_length=16, choices=RequestOutcome, db_index=True)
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
        return self.outcome == RequestOutcome.OPEN
