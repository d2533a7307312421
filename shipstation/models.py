"""An account's connection to ShipStation, and the orders that are watched there."""

from datetime import datetime
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from seller_orders.case_outcomes import CaseOutcome
from seller_orders.models import Order
from sellerhub import scope
from sellerhub.accounts import vault
from sellerhub.accounts.models import Account
from sellerhub.ui.changes import routine
from shipstation import states
from shipstation.api.client import Client
from shipstation.api.records import Store
from shipstation.states import Aim, Part, State

DEFAULT_TAG = "Cancel requested"


@scope.by("account")
class Connection(models.Model):
    """The key with which one seller account's orders are held, and where to look for them."""

    account = models.OneToOneField(Account, models.CASCADE, related_name="shipstation")
    sealed_key = models.TextField(editable=False)
    sealed_secret = models.TextField(editable=False)
    store_ids = models.JSONField(default=list, help_text="The stores whose orders are held.")
    listed_stores = models.JSONField(default=list, help_text="Every store, as last read.")
    tag_name = models.CharField(max_length=100, default=DEFAULT_TAG)
    tag_id = models.BigIntegerField(null=True, help_text="Empty if ShipStation has no such tag.")
    listed_at = models.DateTimeField(
        default=timezone.now, help_text="When its stores and tags were last read."
    )
    last_success_at = models.DateTimeField(default=timezone.now)
    error = models.TextField(blank=True)
    sweep_at = models.DateTimeField(
        null=True, help_text="When to look for holds whose cases a restore has lost."
    )
    stray_holds = models.JSONField(default=list, help_text="The order numbers of those holds.")

    def __str__(self) -> str:
        return f"ShipStation for {self.account}"

    def get_absolute_url(self) -> str:
        return reverse("shipstation", args=[self.account_id])

    def client(self) -> Client:
        return Client(vault.unseal(self.sealed_key), vault.unseal(self.sealed_secret))

    def store(self, **changes: object) -> None:
        """Save only these fields, so that nothing which an administrator has changed is undone."""
        vars(self).update(changes)
        Connection.objects.filter(pk=self.pk).update(**changes)

    def store_success(self) -> None:
        with routine(not self.error):
            self.store(last_success_at=timezone.now(), error="")

    @property
    def stores(self) -> list[Store]:
        return [
            Store(number, name, is_amazon, datetime.fromisoformat(at) if at else None)
            for number, name, is_amazon, at in self.listed_stores
        ]

    @stores.setter
    def stores(self, stores: list[Store]) -> None:
        self.listed_stores = [
            [one.id, one.name, one.is_amazon, one.imported_at and one.imported_at.isoformat()]
            for one in stores
        ]

    @property
    def chosen_stores(self) -> list[Store]:
        return [store for store in self.stores if store.id in self.store_ids]


class WatchQuerySet(models.QuerySet["Watch"]):
    def unfinished(self) -> Self:
        return self.filter(due_at__isnull=False)

    def with_cases(self) -> Self:
        return self.filter(order__case__isnull=False).select_related("order__case", "connection")


@scope.by("connection")
class Watch(models.Model):
    """What ShipStation last showed of an order that has a case."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="watches")
    order = models.OneToOneField(Order, models.CASCADE, related_name="shipstation_watch")
    aim = models.CharField(max_length=16, choices=Aim, default=Aim.HOLD)
    state = models.CharField(max_length=16, choices=State, default=State.UNREAD, db_index=True)
    stored_parts = models.JSONField("orders in ShipStation", default=list)
    read_at = models.DateTimeField(null=True, help_text="The start of the last complete read.")
    due_at = models.DateTimeField(
        null=True,
        default=timezone.now,
        db_index=True,
        help_text="When it is read next. Empty once there is nothing more to watch for.",
    )
    unmet_since = models.DateTimeField(
        null=True, default=timezone.now, help_text="Since when its aim has not been known as met."
    )
    error = models.TextField(blank=True, help_text="Why the last attempt failed.")
    dismissed = models.TextField(blank=True, help_text="The alert that a person has dismissed.")

    objects = WatchQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "watches"

    def __str__(self) -> str:
        return f"{self.order} in ShipStation"

    @property
    def parts(self) -> list[Part]:
        return [Part(**stored) for stored in self.stored_parts]

    @property
    def labels(self) -> list[str]:
        return [label for part in self.parts for label in part.labels]

    @property
    def wanted_aim(self) -> Aim:
        """What the case calls for now. It differs from `aim` until the job has caught up."""
        return states.aim_of(self.order.case.outcome, self.order.status)

    @property
    def must_not_ship(self) -> bool:
        return self.order.case.outcome in (CaseOutcome.OPEN, CaseOutcome.CANCELLED)
