"""Stock imports, and the systems that their files come from."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from sellerhub import scope
from sellerhub.db import CompressedField
from sellerhub.imports.hiding import hideable
from sellerhub.sheets.dates import DAY_FIRST, MONTH_FIRST
from sellerhub.staff.models import User
from vendor_orders.models.pools import Pool


@hideable
@scope.by("pool")
class Source(models.Model):
    """A system that stock files come from, and how to read them."""

    class Unit(models.TextChoices):
        EACHES = "eaches", "Single units"
        CASES = "cases", "Cases"

    class Absent(models.TextChoices):
        UNKNOWN = "unknown", "Its stock is unknown"
        ZERO = "zero", "It has none"
        KEEP = "keep", "Keep its last stock level"

    pool = models.ForeignKey(Pool, models.CASCADE)
    name = models.CharField("name of this source", max_length=100)
    headings = models.JSONField(default=list, blank=True, help_text="Used to recognise its files.")
    sheet = models.TextField(blank=True)
    columns = models.JSONField(
        default=dict, blank=True, help_text="The columns that a person chose."
    )
    warehouses = models.JSONField(default=list, blank=True, help_text="Empty means all of them.")
    unit = models.CharField("quantities are in", max_length=8, choices=Unit, blank=True)
    nets_out = models.BooleanField(
        "Amazon's accepted orders are already taken off this figure", default=False
    )
    absent = models.CharField(
        "if a SKU is no longer in the file", max_length=8, choices=Absent, default=Absent.UNKNOWN
    )
    decimal_mark = models.CharField(
        max_length=1, choices=[(".", "Point: 1,250.5"), (",", "Comma: 1.250,5")], blank=True
    )
    date_order = models.CharField(
        max_length=16, choices=[(DAY_FIRST, "Day first"), (MONTH_FIRST, "Month first")], blank=True
    )
    used_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["pool", "name"], name="one_row_per_source")]

    def __str__(self) -> str:
        return self.name


@scope.by("pool")
class Count(models.Model):
    """One change of stock levels: an imported file, or a correction by hand.

    The latest one in a pool can be undone.
    """

    class State(models.TextChoices):
        PREVIEW = "preview", "Not imported"
        APPLIED = "applied", "Imported"
        UNDONE = "undone", "Undone"

    pool = models.ForeignKey(Pool, models.CASCADE)
    source = models.ForeignKey(Source, models.SET_NULL, null=True, blank=True)
    name = models.TextField()
    state = models.CharField(max_length=8, choices=State, default=State.PREVIEW)
    data = CompressedField(null=True, help_text="The file, until it is imported.")
    digest = models.CharField(max_length=64, blank=True)
    summary = models.TextField(blank=True)
    before = models.JSONField(default=dict, blank=True, help_text="What undoing it restores.")
    by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    at = models.DateTimeField(default=timezone.now)
    counted_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("stock-preview", args=[self.pk])
