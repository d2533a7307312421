"""The pause after a restore, for writes that Amazon cannot list: notices and invoices."""

from django.db import models

from sellerhub import scope
from sellerhub.accounts.models import Account


@scope.by("account")
class Pause(models.Model):
    """While it exists, the account submits nothing of this kind."""

    account = models.ForeignKey(Account, models.CASCADE, db_index=False)
    kind = models.CharField(max_length=32, help_text="The kind of submission.")
    backed_up_at = models.DateTimeField(help_text="What was sent after this is not known.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["account", "kind"], name="one_pause_per_kind")
        ]

    def __str__(self) -> str:
        return f"Pause {self.pk}"
