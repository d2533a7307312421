"""Units that have left for Amazon. Read and write them through `vendor_orders.quantities`."""

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.db import KeyField
from sellerhub.staff.models import User
from vendor_orders.models.lines import Line


@scope.by("account")
class Mark(models.Model):
    """What one "Mark as shipped" recorded for one vendor code and ship-to."""

    account = models.ForeignKey(Account, models.CASCADE)
    vendor_code = KeyField(blank=True)
    ship_to = KeyField(blank=True)
    shipped_at = models.DateTimeField()
    marked_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    marked_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Mark {self.pk}"

    @property
    def source(self) -> str:
        """The source of its departures."""
        return f"mark:{self.pk}"


@scope.by("line")
class Departure(models.Model):
    """The units of one PO line that left in one shipment, or were marked as shipped together."""

    line = models.ForeignKey(Line, models.CASCADE, related_name="departures", db_index=False)
    source = KeyField(db_index=True, help_text="What reported it, such as shipment:7 or mark:3.")
    mark = models.ForeignKey(Mark, models.CASCADE, null=True, blank=True, related_name="departures")
    eaches = models.BigIntegerField("units")
    at = models.DateTimeField("left at")
    earlier_eaches = models.BigIntegerField(
        "units shipped earlier",
        default=0,
        help_text="Units that only Amazon's figures showed as shipped when these left.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["line", "source"], name="one_departure_per_source"),
            models.CheckConstraint(
                condition=models.Q(eaches__gt=0, earlier_eaches__gte=0), name="departure_has_units"
            ),
        ]

    def __str__(self) -> str:
        return f"Departure {self.pk}"
