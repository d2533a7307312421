"""What keeps an SSCC from being issued twice. No row here is pruned or belongs to an account."""

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.db import KeyField

_OF_ALL_ACCOUNTS = "No SSCC may come twice, whoever asks. Only the admin shows these rows."


@scope.exempt(_OF_ALL_ACCOUNTS)
class Sscc(models.Model):
    """An SSCC that was issued here or came in a packing list. It outlives its shipment."""

    code = models.CharField("SSCC", max_length=18, unique=True)
    is_issued = models.BooleanField("issued here", help_text="Else it came in a packing list.")
    account_key = models.BigIntegerField(help_text="The id of its account, which may be gone.")
    shipment_identifier = KeyField(
        "shipment id", blank=True, help_text="Empty if another packing list may bring it again."
    )
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = "SSCC"

    def __str__(self) -> str:
        return self.code


@scope.exempt(_OF_ALL_ACCOUNTS)
class SsccCounter(models.Model):
    """How far the SSCCs of one GS1 prefix are used, by all the vendor codes that share it."""

    prefix = models.CharField("GS1 company prefix", max_length=12, unique=True)
    used = models.PositiveBigIntegerField(
        default=0, help_text="How many of its SSCCs have been issued or skipped."
    )
    day = models.DateField(null=True, blank=True, help_text="The last day of issue, in UTC.")
    issued_that_day = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name = "SSCC counter"

    def __str__(self) -> str:
        return self.prefix


@scope.exempt(_OF_ALL_ACCOUNTS)
class Restore(models.Model):
    """The time that a restore lost, so that a prefix first used in that time skips SSCCs too."""

    backed_up_at = models.DateTimeField()
    restored_at = models.DateTimeField(default=timezone.now)
    earlier_restores = models.PositiveIntegerField(
        default=0, help_text="How many other restores fell in the lost time."
    )

    def __str__(self) -> str:
        return f"Restore of {self.restored_at:%Y-%m-%d %H:%M}"
