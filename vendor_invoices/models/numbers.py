"""The series of invoice numbers, and every number that has been used."""

from collections.abc import Iterable

from django.db import models

from sellerhub import bulk, scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from vendor_invoices.models.invoices import number_key


@scope.by("account")
class Series(models.Model):
    """An account's vendor codes share a series if they have the same invoice prefix."""

    account = models.ForeignKey(Account, models.CASCADE, db_index=False)
    prefix = models.CharField(max_length=20)
    next_serial = models.PositiveBigIntegerField(default=1)

    class Meta:
        verbose_name_plural = "series"
        constraints = [
            models.UniqueConstraint(fields=["account", "prefix"], name="one_series_per_prefix")
        ]

    def __str__(self) -> str:
        return self.prefix


@scope.by("account")
class UsedNumber(models.Model):
    """It outlives its invoice, so that the number is never used again."""

    account = models.ForeignKey(Account, models.CASCADE, db_index=False)
    key = KeyField(help_text="The number's letters and digits.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["key", "account"], name="one_use_per_invoice_number")
        ]

    def __str__(self) -> str:
        return self.key

    @classmethod
    def record(cls, account_id: int, numbers: Iterable[str]) -> None:
        bulk.write(cls, [{"account_id": account_id, "key": number_key(one)} for one in numbers])
