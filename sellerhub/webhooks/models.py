"""Webhooks, and the messages that are queued for them."""

import uuid
from typing import Self

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.staff.account_limits import LimitedToAccounts
from sellerhub.subjects import AboutSubject, Subject, SubjectQuerySet

SUBJECT_KIND = "webhook"


@scope.unowned
class Webhook(LimitedToAccounts):
    """A URL that is sent the topics that were chosen for it."""

    name = models.CharField("the software's name", max_length=100)
    url = models.CharField("URL", max_length=500)
    sealed_secret = models.TextField(editable=False)
    topics = models.JSONField(default=list)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @property
    def subject(self) -> Subject:
        return Subject(None, SUBJECT_KIND, str(self.pk))


class DeliveryQuerySet(SubjectQuerySet):
    def waiting(self) -> Self:
        return self.filter(state=Delivery.State.WAITING)


@scope.by("account")
class Delivery(AboutSubject):
    """One message to one webhook, and the state of its delivery."""

    class State(models.TextChoices):
        WAITING = "waiting"
        DELIVERED = "delivered"
        REPLACED = "replaced", "Replaced by a later message"

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    account = models.ForeignKey(Account, models.CASCADE, null=True, blank=True, db_index=False)
    job = models.CharField(max_length=32, help_text="The job that sends it.")
    message_id = models.UUIDField(default=uuid.uuid4, editable=False)
    event = models.CharField(max_length=32)
    data = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=16, choices=State, default=State.WAITING)
    tries = models.PositiveIntegerField(default=0)
    next_try_at = models.DateTimeField(default=timezone.now)
    last_error = models.TextField(blank=True)

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "deliveries"
        indexes = [
            models.Index(fields=["job", "state", "webhook", "tries", "id"], name="delivery_queue"),
            models.Index(fields=["job", "id"], name="latest_delivery"),
        ]

    def __str__(self) -> str:
        return f"{self.event} {self.pk}"

    @property
    def sequence(self) -> int:
        """Its sequence number. Messages queued by version 0.1.0 use their row's id."""
        return int(self.data.get("sequence", self.pk))

    @property
    def webhook_id_header(self) -> str:
        return f"msg_{self.message_id.hex}"

    @property
    def badge(self) -> tuple[str, str]:
        """The label and tone of its state."""
        if self.state == self.State.WAITING:
            return ("Retrying", "warn") if self.tries else ("Waiting", "busy")
        return ("Delivered", "good") if self.state == self.State.DELIVERED else ("Replaced", "")
