"""The model behind the alerts that notifications raise."""

from django.db import models

from notifications.models.inbox import Notification
from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.subjects import Subject


@scope.by("account")
class Condition(models.Model):
    """The latest known state of something that can go wrong, such as a listing being buyable."""

    account = models.ForeignKey(Account, models.CASCADE)
    kind = models.CharField(max_length=32)
    key = KeyField()
    is_bad = models.BooleanField(default=False)
    at = models.DateTimeField(null=True, blank=True, help_text="The event's own time.")
    text = models.TextField(blank=True)
    notification = models.ForeignKey(Notification, models.SET_NULL, null=True, blank=True)
    good_at = models.DateTimeField(
        null=True, blank=True, help_text="When all was last well. Kept for alerts about a loss."
    )
    dismissed = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["key", "kind", "account"], name="one_row_per_condition")
        ]

    def __str__(self) -> str:
        return f"{self.kind} of {self.key}"

    @property
    def subject(self) -> Subject:
        return Subject(self.account_id, self.kind, self.key)
