"""The PO exports that were imported, and the confirmation files made from them."""

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.staff.models import User


@scope.by("account")
class ExportFile(models.Model):
    """One file. An export carries no date, so its digest is how an old one is recognised."""

    class State(models.TextChoices):
        IMPORTED = "imported", "Imported"
        DOWNLOADED = "downloaded", "Downloaded as a confirmation file"

    account = models.ForeignKey(Account, models.CASCADE)
    name = models.TextField()
    state = models.CharField(max_length=16, choices=State)
    digest = models.CharField(max_length=64, db_index=True)
    by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
