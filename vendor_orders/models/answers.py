"""Our answer to a PO line. Read answers through `vendor_orders.quantities`."""

from collections.abc import Iterator
from typing import Any

from django.db import models
from django.utils import timezone

from sellerhub import scope
from sellerhub.db import ExactDecimalField
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.staff.models import User
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models.lines import Line

_PARTS = list(vars(LineAnswer()))


class AnswerQuerySet(models.QuerySet["Answer"]):
    def proposals(self) -> "AnswerQuerySet":
        """The drafts that the `acknowledge` command made."""
        return self.filter(submission=None, is_pinned=False)

    def manual(self) -> "AnswerQuerySet":
        """The answers that a person set, and that are still drafts or failed to send."""
        is_open = models.Q(submission=None) | models.Q(submission__state__in=states.VOID)
        return self.filter(is_open, is_pinned=True)

    def values_by(self, field: str) -> Iterator[tuple[Any, LineAnswer]]:
        """Each answer's `field` and its values. Far quicker than making each an Answer."""
        for key, *parts in self.values_list(field, *_PARTS):
            yield key, LineAnswer(**dict(zip(_PARTS, parts, strict=True)))


@scope.by("line")
class Answer(models.Model):
    """One line of a submitted acknowledgement or, without a submission, the line's draft."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="answers")
    submission = models.ForeignKey(Submission, models.CASCADE, null=True, blank=True)
    accepted = models.PositiveIntegerField(default=0)
    accepted_on = models.DateField(null=True, blank=True)
    backordered = models.PositiveIntegerField(default=0)
    backordered_on = models.DateField(null=True, blank=True)
    rejected = models.PositiveIntegerField(default=0)
    reason = models.CharField(max_length=32, choices=Reason, blank=True)
    cost = ExactDecimalField(null=True, blank=True)
    eaches_per_unit = models.PositiveIntegerField(
        null=True, blank=True, help_text="The case size at the time, since Amazon may change it."
    )
    is_pinned = models.BooleanField(
        default=False,
        help_text="A person set it. It applies again if its submission is refused or withdrawn.",
    )
    workbook = models.CharField(
        max_length=16,
        blank=True,
        help_text="The id of the exported workbook that it was imported from, if any.",
    )
    revision = models.PositiveIntegerField(default=0, help_text="The line's revision at the time.")
    saved_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True)
    saved_at = models.DateTimeField(default=timezone.now)

    objects = AnswerQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["submission", "line"], name="one_answer_per_line"),
            models.UniqueConstraint(
                fields=["line"], condition=models.Q(submission=None), name="one_draft_per_line"
            ),
        ]
        indexes = [
            models.Index(fields=["line"], condition=models.Q(is_pinned=True), name="pinned_answers")
        ]

    def __str__(self) -> str:
        return f"Answer {self.pk}"

    @property
    def values(self) -> LineAnswer:
        return LineAnswer(**{name: getattr(self, name) for name in _PARTS})
