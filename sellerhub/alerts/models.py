from typing import Self

from django.db import models
from django.utils import timezone

from sellerhub.accounts.models import Account
from sellerhub.staff.subjects import AboutSubject, SubjectQuerySet

_OPEN = models.Q(closed_at=None)


class AlertQuerySet(SubjectQuerySet):
    def open(self) -> Self:
        return self.filter(_OPEN)


class Alert(AboutSubject):
    account = models.ForeignKey(Account, models.CASCADE, null=True, blank=True)
    kind = models.CharField(max_length=32)
    text = models.TextField()
    link = models.TextField(help_text="The page where it is resolved.")
    due_at = models.DateTimeField(null=True, blank=True)
    opened_at = models.DateTimeField(default=timezone.now)
    closed_at = models.DateTimeField(null=True, blank=True)

    objects = AlertQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "subject_key", "subject_kind", "account"],
                condition=_OPEN,
                name="one_open_alert",
            ),
            models.UniqueConstraint(
                fields=["kind", "subject_key", "subject_kind"],
                condition=_OPEN & models.Q(account=None),
                name="one_open_alert_without_account",
            ),
        ]

    def __str__(self) -> str:
        return self.text
