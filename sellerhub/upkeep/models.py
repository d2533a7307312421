"""Counts of failed calls to Amazon's API, for the metrics."""

import contextlib

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.subjects import Subject

INSTALLATION = Subject(None, "installation", "installation")


@scope.exempt("Anyone's call may add to it. Only the metrics and the admin show it.")
class ApiErrorCount(models.Model):
    """How often one operation has failed with one error. It is stored so all processes share it."""

    operation = models.CharField(max_length=100)
    error = models.CharField(max_length=100)
    total = models.PositiveBigIntegerField(default=0)
    last_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = "API error count"
        constraints = [
            models.UniqueConstraint(fields=["operation", "error"], name="one_count_per_error")
        ]

    def __str__(self) -> str:
        return f"{self.error} from {self.operation}"


def count_error(*, operation: str, error: str, **_: object) -> None:
    key = {"operation": operation, "error": error}
    # A database error must not hide Amazon's error from the caller, above all after a write.
    with contextlib.suppress(*TRANSIENT_ERRORS):
        ApiErrorCount.objects.bulk_create([ApiErrorCount(**key)], ignore_conflicts=True)
        row = ApiErrorCount.objects.filter(**key)
        row.update(total=models.F("total") + 1, last_at=timezone.now())
