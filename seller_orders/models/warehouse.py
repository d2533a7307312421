"""What the warehouse calls its parcels, and which of them it has checked."""

from typing import Self

from django.db import models
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from sellerhub.db import KeyField
from sellerhub.staff.models import User


class Verdict(models.TextChoices):
    """From the mildest to the gravest."""

    OK = "ok", "OK"
    NOT_SURE = "not_sure", "NOT SURE"
    STOP = "stop", "STOP"

    @property
    def gravity(self) -> int:
        return list(Verdict).index(self)

    @property
    def tone(self) -> str:
        return ("good", "warn", "act")[self.gravity]


class Alias(models.Model):
    """It names the order by its id, because a label may be printed before the order is known."""

    code = KeyField(help_text="A tracking or warehouse number, in capitals and without spaces.")
    order_id = KeyField(db_index=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name_plural = "aliases"
        constraints = [
            models.UniqueConstraint(fields=["code", "order_id"], name="one_row_per_order_alias")
        ]

    def __str__(self) -> str:
        return self.code


class ScanQuerySet(models.QuerySet["Scan"]):
    def let_through(self) -> Self:
        return self.exclude(verdict=Verdict.STOP)

    def of_parcels(self) -> Self:
        """Those after which a parcel may exist. A list or a program that heard STOP makes none."""
        return self.filter(models.Q(via=Scan.Via.SCANNER) | ~models.Q(verdict=Verdict.STOP))


class Scan(models.Model):
    class Via(models.TextChoices):
        SCANNER = "scanner"
        LIST = "list", "Pasted list"
        API = "api", "Shipping software"

    at = models.DateTimeField(default=timezone.now, db_index=True)
    code = KeyField(db_index=True)
    order_id = KeyField(blank=True, db_index=True)
    verdict = models.CharField(max_length=8, choices=Verdict)
    text = models.TextField()
    via = models.CharField(max_length=8, choices=Via)
    user = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    actor = models.TextField(help_text="The user's or the token's name at the time.")

    objects = ScanQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.code}: {self.get_verdict_display()}"

    @property
    def tone(self) -> str:
        return Verdict(self.verdict).tone


def packed_at(order_id: str) -> Subquery:
    """When the order that this field names was last let through."""
    scans = Scan.objects.let_through().filter(order_id=OuterRef(order_id))
    return Subquery(scans.order_by("-at").values("at")[:1])
