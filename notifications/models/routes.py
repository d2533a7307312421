"""The route of a notification: a subscription sends it to a destination, which ends in a queue."""

import os
import re
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account, Application
from sellerhub.db import KeyField
from sellerhub.subjects import Subject


def aws_region_of(queue_url: str, otherwise: str = "") -> str:
    """Return the region in a queue's URL, or else `otherwise`, or else the machine's default."""
    named = re.search(r"[/.]([a-z]{2}(?:-[a-z]+)+-\d)\.", queue_url)
    fallback = otherwise or os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
    return named[1] if named else fallback or "us-east-1"


def _may_carry_messages_for(ids: scope.Ids) -> models.Q:
    """Match these accounts' queues. A queue without a known subscription may be any seller's."""
    routes = Subscription._base_manager.filter(destination__queue=models.OuterRef("pk"))
    sellers = Account.objects.filter(pk__in=ids, kind=Account.Kind.SELLER)
    may_be_theirs = models.Q(~models.Exists(routes), models.Exists(sellers))
    return models.Q(models.Exists(routes.filter(account__in=ids))) | may_be_theirs


@scope.where(_may_carry_messages_for)
class Queue(models.Model):
    """An SQS queue that SellerHub reads, with its AWS keys and the outcome of its last poll."""

    url = models.CharField("URL", max_length=500, unique=True)
    region = models.CharField("AWS region", max_length=32, blank=True, editable=False)
    arn = models.CharField("ARN", max_length=200, blank=True, editable=False)
    active = models.BooleanField(default=True, help_text="Untick to stop reading it.")
    access_key_id = models.CharField(
        "AWS access key id",
        max_length=128,
        blank=True,
        help_text="Left empty, AWS credentials come from the machine's usual places.",
    )
    sealed_secret_key = models.TextField(blank=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    last_success_at = models.DateTimeField(null=True, editable=False)
    last_error = models.TextField(blank=True, editable=False)
    # Whether the last poll came from a command such as `sync`, which runs less often than `serve`.
    by_sync = models.BooleanField(default=False, editable=False)
    # When the queue process last reported in. Without it, the `queue` job reads the queue.
    consumer_seen_at = models.DateTimeField(null=True, editable=False)
    # The access policy as SellerHub last wrote it, because AWS takes a minute to show a change.
    written_policy = models.TextField(blank=True, editable=False)
    policy_written_at = models.DateTimeField(null=True, editable=False)
    policy_was_read_back = models.BooleanField(default=False, editable=False)

    def __str__(self) -> str:
        return self.url.rstrip("/").rpartition("/")[2]

    def get_absolute_url(self) -> str:
        return reverse("queue", args=[self.pk])

    @property
    def aws_region(self) -> str:
        return aws_region_of(self.url, self.region)

    @property
    def subject(self) -> Subject:
        return Subject(None, "queue", str(self.pk))


@scope.exempt("It belongs to an app. Limited people see only their subscriptions' own.")
class Destination(models.Model):
    """Our copy of a destination: Amazon's record of where to deliver an app's notifications."""

    class Kind(models.TextChoices):
        SQS = "sqs", "SQS"
        EVENTBRIDGE = "eventbridge", "EventBridge"

    application = models.ForeignKey(Application, models.CASCADE)
    region = models.CharField(max_length=8, choices=Account.Region)
    sandbox = models.BooleanField(default=False)
    destination_id = KeyField()
    name = models.TextField(blank=True)
    kind = models.CharField(max_length=16, choices=Kind)
    resource = models.TextField(help_text="A queue's ARN, or an event source's name.")
    queue = models.ForeignKey(Queue, models.SET_NULL, null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["application", "region", "sandbox", "destination_id"],
                name="one_row_per_destination",
            )
        ]

    def __str__(self) -> str:
        return self.name or self.destination_id


class SubscriptionQuerySet(models.QuerySet["Subscription"]):
    def active(self) -> Self:
        return self.filter(state=Subscription.State.ACTIVE)

    def current(self) -> Self:
        """Those that are active, being changed, or gone from Amazon and not yet replaced."""
        return self.exclude(state__in=[Subscription.State.ENDED, Subscription.State.DROPPED])

    def assigned(self) -> Self:
        """Those that a person assigned to an account. Only these have no payload version."""
        return self.filter(state=Subscription.State.ENDED, payload_version="").exclude(
            subscription_id=""
        )

    def bringing_order_changes(self) -> Self:
        return self.active().filter(type="ORDER_CHANGE", destination__queue__active=True)

    def for_display(self) -> Self:
        return self.select_related("account", "destination__queue").order_by("type", "pk")

    def end(self) -> None:
        self.update(state=Subscription.State.ENDED, ended_at=timezone.now())


@scope.by("account")
class Subscription(models.Model):
    """Our copy of a subscription at Amazon, or a change to one that is still to be made."""

    class State(models.TextChoices):
        ACTIVE = "active"
        WANTED = "wanted", "Being changed"
        LOST = "lost", "Gone from Amazon"
        ENDED = "ended"
        DROPPED = "dropped", "Change withdrawn"  # deleted by a person while it was being changed

    account = models.ForeignKey(Account, models.CASCADE)
    type = KeyField()
    subscription_id = KeyField(blank=True, help_text="Empty until Amazon has created it.")
    state = models.CharField(max_length=8, choices=State, default=State.ACTIVE)
    replaces = models.ForeignKey("self", models.SET_NULL, null=True, blank=True)
    payload_version = KeyField(blank=True)
    directive = models.JSONField(default=dict, blank=True)
    destination = models.ForeignKey(Destination, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    ended_at = models.DateTimeField(
        null=True, blank=True, help_text="The row stays, so that late messages find their account."
    )

    objects = SubscriptionQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["subscription_id"],
                condition=~models.Q(subscription_id=""),
                name="one_row_per_subscription",
            )
        ]

    def __str__(self) -> str:
        return self.type

    @property
    def is_current(self) -> bool:
        return self.state not in (self.State.ENDED, self.State.DROPPED)

    @property
    def carries_cancel_requests(self) -> bool:
        return self.type == "ORDER_CHANGE"

    @property
    def undo_assignment_question(self) -> str:
        """What a person confirms before the assignment of this subscription is undone."""
        return (
            f"Take these messages away from {self.account}? Orders and alerts that came only from "
            "them are deleted, until the messages are assigned again."
        )
