"""The settings for escalating cases and for cancelling automatically."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from sellerhub import scope

_A_WEEK = 7 * 24 * 60


def _minutes(label: str, default: int, hint: str = "") -> models.PositiveIntegerField:
    limits = [MinValueValidator(1), MaxValueValidator(_A_WEEK)]
    return models.PositiveIntegerField(label, default=default, validators=limits, help_text=hint)


@scope.exempt("One policy holds for every account.")
class Policy(models.Model):
    """The settings for escalation and automatic cancelling. Until saved, the defaults apply."""

    unclaimed_minutes = _minutes("Escalate an unclaimed request after (minutes)", 15)
    left_minutes = _minutes("Escalate a claimed request with no activity after (minutes)", 30)
    ship_by_minutes = _minutes("Escalate when the ship-by time is this near (minutes)", 120)
    auto_cancel_minutes = _minutes(
        "Wait before cancelling automatically (minutes)",
        30,
        "Leave time for a parcel that is being packed to reach the scanner.",
    )
    auto_cancel_since = models.DateTimeField(
        null=True, blank=True, help_text="Null while automatic cancelling is off."
    )

    class Meta:
        verbose_name_plural = "policy"
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_policy")]

    def __str__(self) -> str:
        return "Cancel settings"

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)
