from django.db import models
from django.utils import timezone

from sellerhub import scope


@scope.exempt("It is found only by the headings of a file that the person already has.")
class Layout(models.Model):
    """How a person chose to read the files of one source, which is recognised by its headings."""

    kind = models.CharField(max_length=40, help_text="The kind of file, such as tracking.")
    headings = models.JSONField(help_text="The source's headings, in a normalized spelling.")
    columns = models.JSONField(default=dict, blank=True, help_text="The heading of each role.")
    sheet = models.TextField(blank=True)
    encoding = models.CharField(max_length=16, blank=True)
    used_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.kind}: {', '.join(self.headings)[:80]}"


@scope.exempt("It holds only the names of tables and the ids of rows.")
class HiddenRange(models.Model):
    """Rows that an import has written and not yet published, or has removed and not yet deleted."""

    table = models.CharField(max_length=100)
    first = models.BigIntegerField(help_text="The id of the first row.")
    last = models.BigIntegerField(help_text="The id of the last row.")

    class Meta:
        indexes = [models.Index(fields=["table", "first"], name="hidden_ranges_in_order")]

    def __str__(self) -> str:
        return f"{self.table}, rows {self.first} to {self.last}"
