from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.db import CompressedField, KeyField
from sellerhub.ui.filters import matching


class NotificationQuerySet(models.QuerySet["Notification"]):
    def search(self, text: str) -> Self:
        return self.filter(matching(text, "subject", "keywords", "notification_id"))


class Notification(models.Model):
    class Source(models.TextChoices):
        AMAZON = "amazon"
        KIBO = "kibo"

    class State(models.TextChoices):
        PENDING = "pending"
        APPLIED = "applied"
        UNMATCHED = "unmatched"
        UNREADABLE = "unreadable"
        FAILED = "failed"

    source = models.CharField(max_length=16, choices=Source)
    type = KeyField(blank=True)
    notification_id = KeyField()
    body = CompressedField(null=True, help_text="As received. The row's key outlives it.")
    received_at = models.DateTimeField(default=timezone.now)

    account = models.ForeignKey(Account, models.PROTECT, null=True, blank=True)
    event_time = models.DateTimeField(null=True, blank=True)
    subject = KeyField(blank=True)
    summary = models.TextField(blank=True)
    keywords = models.TextField(blank=True, help_text="Its other order ids, ASINs and SKUs.")
    state = models.CharField(max_length=16, choices=State, default=State.PENDING)
    problem = models.TextField(blank=True)
    dismissed = models.BooleanField(default=False, help_text="A person has seen its problem.")

    objects = NotificationQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["notification_id", "type", "source"], name="one_row_per_notification"
            )
        ]
        indexes = [
            models.Index(fields=["state", "id"], name="notification_by_state"),
            models.Index(fields=["type", "account", "received_at"], name="notification_by_type"),
        ]

    def __str__(self) -> str:
        return f"{self.type or 'Unreadable'} {self.notification_id}"

    def get_absolute_url(self) -> str:
        return reverse("notification", args=[self.pk])

    @property
    def text(self) -> str:
        return bytes(self.body or b"").decode(errors="replace")

    @property
    def tone(self) -> str:
        tones = {"pending": "busy", "unmatched": "warn", "unreadable": "warn", "failed": "act"}
        return tones.get(self.state, "")
