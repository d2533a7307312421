"""Kibo's orders, shipments, returns and products, and the events about them."""

import re
from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse

from kibo import fold
from kibo.payloads import topics
from kibo.payloads.facts import Facts, Kind
from kibo.payloads.topics import Change
from notifications.models import Notification
from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.indexes import DescendingIndex, Folded
from sellerhub.subjects import Subject
from sellerhub.ui import searching
from sellerhub.ui.filters import clean_identifier, matching
from sellerhub.ui.words import spaced

# An order's or return's id is 32 hex digits, in which any short text turns up by chance.
SHORTEST_ID_PART = 8
_TONES = {
    "good": {"FULFILLED", "COMPLETED", "CLOSED"},
    "busy": {"READY", "OPENED", "CREATED", "SUBMITTED", "ACCEPTED", "PROCESSING", "AUTHORIZED"},
    "warn": {*fold.HELD, "PENDINGREVIEW", "ERRORED"},
}


def _has_reference(text: str) -> Q:
    """Match the entities whose number or id is exactly this text."""
    found = searching.in_any_case(text, "key")
    if named := re.fullmatch(
        f"({'|'.join(Kind.values)})?#?(.+)", clean_identifier(text), re.IGNORECASE
    ):
        by_name = searching.in_any_case(named[2], "key") | searching.exactly(named[2], "number")
        # With a plain `kind=`, SQLite would choose that index and read every entity of the kind.
        found |= by_name & Q(kind__iexact=named[1]) if named[1] else by_name
    return found


class EntityQuerySet(models.QuerySet["Entity"]):
    def with_reference(self, text: str) -> Self:
        """Those with exactly this number or id, which may be written as in "order #1043"."""
        return self.filter(_has_reference(text))

    def with_parts(self, text: str) -> Self:
        """Those with exactly this number or id, and the shipments and returns of such an order."""
        orders = Entity.objects.with_reference(text).values("pk")  # only an order has parts
        groups = [
            Entity.objects.filter(_has_reference(text)),
            Entity.objects.filter(order__in=orders),
        ]
        if named := re.fullmatch(r"(?:order)?#?([0-9]+)", clean_identifier(text), re.IGNORECASE):
            # Until an order has been read, only the records of its parts give its number.
            recent = searching.latest(Entity.objects.all())
            groups.append(recent.filter(facts__order_number__iexact=named[1]))
        first, *others = (group.values("pk") for group in groups)
        return self.filter(pk__in=first.union(*others, all=True))

    def search(self, text: str) -> Self:
        orders = Entity.objects.with_reference(text).values("pk")  # only an order has parts
        whole = _has_reference(text) | searching.exactly(text, "amazon_order_id")
        by_key = matching(text, "key")
        if len(text) < SHORTEST_ID_PART:
            by_key &= Q(kind__in=[Kind.SHIPMENT, Kind.PRODUCT])
        part = by_key | matching(text, "number", "order__number", "amazon_order_id")
        part |= matching(text, "facts__external_id")
        # The catalogue does not grow with time, so all of it is searched.
        products = Entity.objects.filter(kind=Kind.PRODUCT)
        groups = (
            Entity.objects.filter(whole),
            Entity.objects.filter(order__in=orders),
            searching.latest(Entity.objects.all()).filter(part),
            products.filter(matching(text, "key", "name", "facts__upc")),
        )
        first, *others = (group.values("pk") for group in groups)
        return self.filter(pk__in=first.union(*others, all=True))

    def for_display(self) -> Self:
        latest = models.F("changed_at").desc(nulls_last=True)
        return self.select_related("account", "order").order_by(latest, "-pk")


@scope.by("account")
class Entity(models.Model):
    """An order, shipment, return or product in Kibo."""

    account = models.ForeignKey(Account, models.PROTECT)
    kind = models.CharField(max_length=16, choices=Kind)
    key = KeyField("Kibo's id")

    # Derived from its events and its last read.
    facts = models.JSONField(default=dict)
    number = KeyField(blank=True, db_index=True)
    name = models.TextField(blank=True)
    status = KeyField(blank=True)
    order = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="parts")
    amazon_order_id = KeyField(blank=True, db_index=True)
    changed_at = models.DateTimeField(null=True, blank=True, db_index=True)
    updated_at = models.DateTimeField(auto_now=True, help_text="When SellerHub last heard of it.")

    # The last read of its record from Kibo's API, and when the next is due.
    read_facts = models.JSONField(default=dict)
    read_at = models.DateTimeField(null=True, blank=True)
    read_due_at = models.DateTimeField(
        null=True, blank=True, help_text="Empty while no read is wanted."
    )
    read_failures = models.PositiveIntegerField(default=0)
    read_problem = models.TextField(blank=True)

    seen_at = models.DateTimeField(
        null=True, blank=True, help_text="When a person closed a return's alert."
    )

    objects = EntityQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "entities"
        constraints = [
            models.UniqueConstraint(fields=["key", "kind", "account"], name="one_row_per_entity")
        ]
        indexes = [
            models.Index(fields=["kind", "status"], name="entity_by_status"),
            models.Index(Folded("key"), name="entity_by_key"),
            models.Index(fields=["changed_at"], name="entity_by_change"),
            DescendingIndex(fields=["changed_at"], name="entity_by_change_down"),
            models.Index(
                fields=["account", "read_due_at"],
                condition=Q(read_due_at__isnull=False),
                name="entity_to_read",
            ),
        ]

    def __str__(self) -> str:
        return topics.title(self.get_kind_display(), self.reference)

    def get_absolute_url(self) -> str:
        return reverse("kibo-entity", args=[self.pk])

    @property
    def state(self) -> Facts:
        return Facts(**self.facts)

    @property
    def reference(self) -> str:
        """The number that people know it by, or Kibo's id until the number has been read."""
        return self.number or self.key

    @property
    def order_reference(self) -> str:
        state = self.state
        return (self.order.number if self.order else "") or state.order_number or state.order_key

    @property
    def title(self) -> str:
        return topics.title(self.get_kind_display(), self.reference, self.order_reference)

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, f"kibo_{self.kind}", self.key)

    @property
    def status_text(self) -> str:
        return spaced(self.status).capitalize() or "Not known"

    @property
    def tone(self) -> str:
        return next((tone for tone, words in _TONES.items() if self.status.upper() in words), "")

    def history(self) -> list[fold.TimedChange]:
        return [event.timed_change for event in self.events.all()]


@scope.by("entity")
class Event(models.Model):
    """What one notification said about its entity. It outlives the notification's body."""

    entity = models.ForeignKey(Entity, models.CASCADE, related_name="events")
    notification = models.OneToOneField(
        Notification, models.SET_NULL, null=True, blank=True, related_name="kibo_event"
    )
    at = models.DateTimeField(help_text="The event's own time, or else its arrival.")
    change = models.JSONField()

    def __str__(self) -> str:
        return f"{self.change['topic']} {self.pk}"

    @property
    def timed_change(self) -> fold.TimedChange:
        return fold.TimedChange(self.at, Change(**self.change))
